#pragma once

#include <array>
#include <vector>

#include "runnel/curve.hpp"
#include "runnel/setting.hpp"

namespace runnel {

/// A curve in space with a rotation-minimising frame: its normal directions do not twist along it.
class CentreLine : public Curve {
 public:
  /// A point of the line, and two unit vectors that form a right-handed set with its tangent.
  struct Frame {
    Vec centre, tangent, first, second;
  };

  CentreLine(const Setting& position, std::array<double, 2> range, double start_time);

  std::array<double, 2> range() const override { return range_; }
  Vec position(double s, const Instant& instant) const override {
    return evaluate(position_, {.time = instant.time, .s = s});
  }
  bool moves() const;
  Frame frame(double s, const Instant& instant) const;

 private:
  Frame carried(const Frame& from, double s, const Instant& instant) const;
  Vec unit_tangent(double s, const Instant& instant) const;

  Setting setting_;
  std::vector<Function> position_;
  std::array<double, 2> range_;
  Vec up_;  ///< At the inlet, the first direction is the part of this that lies across the line.
  mutable std::vector<Frame> stations_;  ///< At equal steps of s, at the time below.
  mutable double time_ = 0;
};

}  // namespace runnel
