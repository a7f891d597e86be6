#pragma once

#include <functional>
#include <span>
#include <vector>

#include "run/model.hpp"

namespace runnel {

/// The data that drive a case in time: boundary values, loads, walls, and the elements'
/// expressions. An error estimate sees only the ends of a step, so adaptive steps ask this what
/// lies between. It samples each of the data at a few points, alike on every rank.
class Forcing {
 public:
  /// The last time before a jump, and the first after it.
  struct Jump {
    double before;
    double after;
  };

  /// Scans the whole run once, for the size of each of the data and for their jumps.
  explicit Forcing(const Model& model);

  /// The time between samples. Data that come and go in less may be missed.
  double resolution() const { return resolution_; }
  /// The first jump that ends after `time`; at infinity if there is none.
  Jump next_jump(double time) const;
  /// Whether a polynomial of the stepper's order follows the data between these times, to the
  /// tolerance. There must be no jump between them.
  bool is_smooth(double from, double to) const;

 private:
  using Samples = std::vector<double>;
  /// One of the data, at several points.
  struct Signal {
    Index points;
    std::function<double(Index point, double time)> value;
    double allowed = 0;  ///< The tolerance times the range of its values.

    /// NaN where it has no value.
    Samples at(double time) const;
  };

  void add_conditions(const Model& model);
  void add_curves(const Model& model);
  void add_expressions(const Setting& setting, const std::vector<Arguments>& points);
  static void measure(Signal& signal, std::span<const double> times, double tolerance);
  void find_jumps(const Signal& signal, double from, double to, Samples first, Samples last);

  int degree_;
  double resolution_;
  std::vector<Signal> signals_;
  std::vector<Jump> jumps_;
};

}  // namespace runnel
