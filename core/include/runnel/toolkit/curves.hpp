#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "runnel/curve.hpp"

namespace runnel {

/// A point that follows curves: `offset` plus, for each term, a curve's point times `scale`, axis
/// by axis.
struct MovingPoint {
  struct Term {
    std::shared_ptr<const Curve> curve;
    double s = 0;
    Vec scale{1, 1, 1};
  };

  Vec offset{};
  std::vector<Term> terms{};

  Vec position(const Instant& instant) const;
  /// Appends `factor` times its derivatives.
  void add_sensitivities(double factor, const Instant& instant,
                         std::vector<Sensitivity>& sensitivities) const;
};

/// The straight line between two such points, for s from 0 to 1.
std::shared_ptr<const Curve> chord(MovingPoint from, MovingPoint to);
/// The part of a curve between two values of its s, which may run backwards.
std::shared_ptr<const Curve> arc(std::shared_ptr<const Curve> curve, double from, double to);

/// dR/ds, by differences within the curve's range.
Vec tangent_of(const Curve& curve, double s, const Instant& instant);

/// The s of a curve's point nearest to `point`, looking between `from` and `to`.
double nearest_s(const Curve& curve, const Instant& instant, Vec point, double from, double to);

}  // namespace runnel
