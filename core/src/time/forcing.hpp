#pragma once

#include <vector>

#include "time/signal.hpp"

namespace runnel {

/// The data that drive a case in time: boundary values, loads, walls, and the elements'
/// expressions. An error estimate sees only the ends of a step, so adaptive steps ask this what
/// lies between. It works alike on every rank, with no communication.
class Forcing {
 public:
  /// Scans the whole run once, for the size of each of the data and for their jumps. A kink in a
  /// wall's motion is a jump in its velocity.
  explicit Forcing(const Model& model);

  /// The time between samples. Data that come and go in less may be missed.
  double resolution() const { return resolution_; }
  /// The least time in which a wall could cover its whole range of motion.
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
