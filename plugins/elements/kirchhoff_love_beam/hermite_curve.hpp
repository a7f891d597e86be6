#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "runnel/context.hpp"

namespace runnel {

/// A vector function of s with its first two derivatives.
struct Jet {
  Vec value, first, second;

  void add(double factor, const Jet& other) {
    value += factor * other.value;
    first += factor * other.first;
    second += factor * other.second;
  }
};

/// A curve plus a cubic Hermite displacement, whose coefficients are unknowns. A slope's unknown
/// is the slope times the cell's span of s, so that all are lengths.
class HermiteCurve : public Curve {
 public:
  /// One cell's functions at one point.
  struct Shapes {
    double s = 0;
    Jet rest{};  ///< The Hermite interpolant of the undeformed curve.
    int count = 0;
    std::array<Jet, 8> functions{};  ///< Ordered as `unknowns_of`.

    Jet displacement(std::span<const double> coefficients) const;
  };

  /// Declares the unknowns.
  HermiteCurve(const Setting& settings, Context& context);

  std::array<double, 2> range() const override { return base_->range(); }
  Vec position(double s, const Instant& instant) const override;
  void add_sensitivities(double s, const Instant& instant,
                         std::vector<Sensitivity>& sensitivities) const override;

  /// The values of s at the ends of the cells, in increasing order.
  std::span<const double> cuts() const { return cuts_; }
  Index cell_count() const { return size_of(cuts_) - 1; }
  Index cell_at(double s) const;
  double length() const { return length_; }
  Index first_unknown() const { return first_unknown_; }
  Index unknown_count() const { return size_of(freedoms_); }
  std::vector<Index> unknowns_of(Index cell) const;
  Shapes shapes(Index cell, double s) const;

 private:
  struct Freedom {
    Index node;
    bool is_slope;
    Vec direction;
  };

  std::shared_ptr<const Curve> base_;
  Instant start_;
  std::vector<double> cuts_;
  std::vector<std::array<Vec, 2>> rest_;  ///< Per node: position, and slope times the span.
  std::vector<Freedom> freedoms_;
  std::vector<Index> first_freedoms_{0};  ///< Per node.
  double length_ = 0;
  Index first_unknown_;
};

}  // namespace runnel
