#pragma once

#include <span>
#include <vector>

#include "runnel/types.hpp"

namespace runnel {

/// The values and the node positions at one time.
struct TimeLevel {
  double time = 0;
  /// The time that the mesh was placed for. It differs from `time` in an impulsive history.
  double shape_time = 0;
  std::vector<double> values{};
  std::vector<Vec> positions{};
  std::vector<double> kept{};  ///< The kept fields, by cell; see `Discretisation::kept_place`.
};

/// A derivative at `times[0]`: the sum of each weight times the value at its time.
struct Stencil {
  /// Of third order, from positions `h` apart: forwards in time, or backwards if `h` is negative.
  static Stencil one_sided(double now, double h) {
    return {{now, now + h, now + 2 * h, now + 3 * h},
            {-11 / (6 * h), 3 / h, -1.5 / h, 1 / (3 * h)}};
  }

  std::vector<double> times;
  std::vector<double> weights;
};

/// The present time level, those before it, and the time derivatives that follow from them.
class State {
 public:
  /// The time derivatives start at zero. There must be at least one level.
  explicit State(std::vector<TimeLevel> time_levels);

  TimeLevel& now() { return levels.front(); }
  const TimeLevel& now() const { return levels.front(); }

  /// Takes the time stepper's weights for these levels. Call it again when an earlier level
  /// changes.
  void set_weights(std::span<const double> weights);
  /// The derivative of a rate with respect to its present value.
  double rate_weight() const { return weights_[0]; }
  /// The part of a value's rate that comes from the earlier levels.
  double past_rate(Index value) const { return past_rates_[value]; }
  /// Recomputes `rates` from the present values.
  void update_rates();
  /// Recomputes the `mesh_velocities` of these nodes from their present positions.
  void update_mesh_velocities(std::span<const Index> nodes);

  std::vector<TimeLevel> levels;  ///< The newest first.
  std::vector<double> rates;
  std::vector<Vec> mesh_velocities;
  /// If not empty: the velocities that boundary conditions see, where the motion is prescribed.
  std::vector<Vec> wall_velocities;

 private:
  std::vector<double> weights_{0};
  std::vector<double> past_rates_;  ///< The earlier levels' part of the rates.
};

}  // namespace runnel
