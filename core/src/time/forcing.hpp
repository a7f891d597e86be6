#pragma once

#include <vector>

#include "time/signal.hpp"

namespace runnel {

/// The data that drive a case in time: boundary values, loads, walls, and the elements'
/// expressions. The error estimate uses only the ends of a step, so the step control uses this
/// class to detect changes of the data within a step. It gives the same results on every rank, with
/// no communication.
class Forcing {
 public:
  /// Scans the whole run once, to find the magnitude and the jumps of each signal. A kink in a
  /// wall's motion is a jump in its velocity.
  explicit Forcing(const Model& model);

  /// The time between samples. An event that is briefer than this may be missed.
  double resolution() const { return resolution_; }
  /// The time scale of wall motion: the least ratio of a wall's range of motion to its top speed.
  double motion_time() const { return motion_time_; }
  /// The first jump that ends after `time`; at infinity if there is none.
  Jump next_jump(double time) const;
  /// Whether a polynomial of the stepper's order follows the data between these times, to the
  /// tolerance. There must be no jump between them.
  bool is_smooth(double from, double to) const;

 private:
  void add_velocity(const Signal& position, const Model& model, std::span<const double> times);

  int degree_;
  double resolution_;
  double motion_time_ = HUGE_VAL;
  std::vector<Signal> signals_;  ///< Those that vary.
  std::vector<Jump> jumps_;
};

}  // namespace runnel
