#pragma once

#include <span>
#include <string_view>

#include "runnel/parameter.hpp"
#include "runnel/setting.hpp"
#include "runnel/types.hpp"

namespace runnel {

/// The time interval of a run, and its step sizes.
struct Schedule {
  double start = 0;
  double end = 0;
  double dt = 0;         ///< The step; with a tolerance, a guide to the first ones. Zero if steady.
  double tolerance = 0;  ///< The relative error allowed in a step; zero for equal steps.
  double min_dt = 0;
  double max_dt = 0;
  /// The total number of steps, if the case gives one. A resumed run stops at this number, even if
  /// its dt has changed.
  long steps = none;

  bool is_steady() const { return dt == 0; }

  /// The keys that an unsteady stepper declares, and their reader.
  static Parameters parameters();
  static Schedule read(const Setting& settings);
};

/// Turns the history of a value, or of a node's position, into its time derivative.
class TimeStepper : public Component {
 public:
  static constexpr std::string_view kind = "time_steppers";

  virtual Schedule schedule() const = 0;
  /// The number of earlier time levels that it reads.
  virtual int history() const = 0;
  /// The order of accuracy.
  virtual int order() const = 0;
  /// Sets the weights in: derivative at `times[0]` = sum of weights[k] * value at times[k].
  /// Both have `history() + 1` entries, the newest first.
  virtual void weights(std::span<const double> times, std::span<double> weights) const = 0;
};

}  // namespace runnel
