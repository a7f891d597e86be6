#pragma once

#include <vector>

#include "mesh/mesh_motion.hpp"
#include "space/value_layout.hpp"

namespace runnel {

/// Everything at one time.
struct TimeLevel {
  double time = 0;
  /// The time that the mesh was placed for. It differs from `time` in an impulsive history.
  double shape_time = 0;
  std::vector<double> values{};
  std::vector<Vec> positions{};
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

/// The present level and those before it.
struct State {
  std::vector<TimeLevel> levels;  ///< The newest first.
  double rate_weight = 0;         ///< d(rate)/d(value) at the present level.
  std::vector<double> rates{};
  std::vector<Vec> mesh_velocities{};
  /// If not empty: the velocities that boundary conditions see, where the motion is prescribed.
  std::vector<Vec> wall_velocities{};

  TimeLevel& now() { return levels.front(); }
  const TimeLevel& now() const { return levels.front(); }
};

/// One mesh, with its values numbered and its motion attached. Its parts refer to each other.
struct Discretisation {
  /// Collective. The node update now serves this mesh, and no earlier one.
  Discretisation(const Physics& equations, const Topology& coarse, std::vector<Leaf> leaves,
                 double start_time, const Communicator& communicator);
  Discretisation(const Discretisation&) = delete;
  Discretisation& operator=(const Discretisation&) = delete;
  ~Discretisation() = default;

  const Cells& cells() const { return mesh.local.cells; }
  Instant instant(const TimeLevel& level) const;
  /// Zero values, and nodes at their start positions.
  TimeLevel make_level(double time, double shape_time) const;
  void place(TimeLevel& level) const { motion.place(instant(level), level.positions); }
  /// Where one of a cell's basis functions is one, and the others are zero.
  Vec position_of(const TimeLevel& level, Index cell, Space space, int function) const;
  /// The nodes' velocities, with the unknowns held as they are at this level.
  std::vector<Vec> sample_velocities(const TimeLevel& level, const Stencil& stencil) const;
  void load(const State& state, Index cell, CellState& result) const;
  /// Per block: the largest value in size, or its typical size if that is more. Collective.
  std::vector<double> magnitudes(std::span<const double> values) const;

  const Communicator& ranks;
  const Physics& physics;
  const Topology& topology;
  RefinedMesh mesh;
  ValueLayout layout;
  MeshMotion motion;
};

}  // namespace runnel
