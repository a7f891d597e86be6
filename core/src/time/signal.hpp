#pragma once

#include <functional>
#include <span>
#include <vector>

#include "model/model.hpp"

namespace runnel {

/// The last time before a jump, and the first after it.
struct Jump {
  double before;
  double after;
};

/// One scalar that drives a case, such as a component of a boundary value, as a function of time at
/// several sample points.
struct Signal {
  using Samples = std::vector<double>;

  std::vector<Index> points;
  std::function<double(Index point, double time)> value;
  bool is_position = false;  ///< Whether it is a coordinate of a wall or of the mesh.
  double range = 0;          ///< The most that it varies at any point.
  double size = 0;           ///< Its largest absolute value.
  double allowed = 0;        ///< A change below this does not matter.

  /// The values at all points; NaN where the signal cannot be evaluated.
  Samples at(double time) const;
  /// Sets `range` and `size`. It then reduces `points` to those that change most in some interval
  /// of `times`, and up to 16 evenly spaced ones.
  void measure(std::span<const double> times);
  /// Its jumps between the times, each to within `precision`.
  std::vector<Jump> find_jumps(std::span<const double> times, double precision) const;
};

/// Whether an expression in the setting, or in any part of it, uses the time.
bool uses_time(const Setting& setting);

/// The signals of the case's conditions, curves, elements and node update. Expressions on the cells
/// get about `most_points` points.
std::vector<Signal> signals_of(const Model& model, double most_points);

}  // namespace runnel
