#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "runnel/types.hpp"

namespace runnel {

/// Everything that a shape may depend on at one time level.
struct Instant {
  double time = 0;
  /// The unknowns from `Context::add_unknowns`. Empty during set-up, when all are zero.
  std::span<const double> unknowns{};

  double unknown(Index index) const { return unknowns.empty() ? 0 : unknowns[index]; }
};

/// The derivative of a position with respect to one of `Instant::unknowns`.
struct Sensitivity {
  Index unknown = none;
  Vec derivative;
};

/// A curve R(s) that may move, in time or with unknowns.
class Curve : public Component {
 public:
  static constexpr std::string_view kind = "geometry";

  /// The first and last s.
  virtual std::array<double, 2> range() const = 0;
  virtual Vec position(double s, const Instant& instant) const = 0;
  /// Appends dR/d(unknown) for each unknown that moves this point. It must list the same unknowns
  /// at every instant.
  virtual void add_sensitivities(double /*s*/, const Instant& /*instant*/,
                                 std::vector<Sensitivity>& /*sensitivities*/) const {}

  /// The s that lies a fraction of the way through the range.
  double s_at(double fraction) const {
    const auto [first, last] = range();
    return (1 - fraction) * first + fraction * last;
  }
};

}  // namespace runnel
