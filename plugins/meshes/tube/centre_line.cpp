#include "centre_line.hpp"

#include <algorithm>
#include <cmath>

#include "runnel/error.hpp"
#include "runnel/reference_cell.hpp"
#include "runnel/toolkit/curves.hpp"

namespace runnel {

CentreLine::CentreLine(const Setting& position, std::array<double, 2> range, double start_time)
    : setting_(position), position_(position.functions()), range_(range) {
  up_ = std::abs(unit_tangent(range[0], {start_time}).y) < 0.7 ? Vec{0, 1, 0} : Vec{0, 0, 1};
}

bool CentreLine::moves() const { return std::ranges::any_of(position_, &Function::uses_time); }

Vec CentreLine::unit_tangent(double s, const Instant& instant) const {
  const Vec tangent = (range_[1] - range_[0]) * tangent_of(*this, s, instant);
  if (!(norm(tangent) > 0))
    setting_.fail("the centre line stands still at s = " + to_text(s) +
                  ". It must move on as s grows.");
  return tangent / norm(tangent);
}

/// Turns the frame by the least rotation that takes its tangent to the new one.
CentreLine::Frame CentreLine::carried(const Frame& from, double s, const Instant& instant) const {
  const Vec tangent = unit_tangent(s, instant);
  const Vec first = from.first - dot(from.first, tangent) / (1 + dot(from.tangent, tangent)) *
                                     (from.tangent + tangent);
  return {position(s, instant), tangent, first, cross(tangent, first)};
}

CentreLine::Frame CentreLine::frame(double s, const Instant& instant) const {
  constexpr int steps = 256;
  if (stations_.empty() || (instant.time != time_ && moves())) {
    const Vec tangent = unit_tangent(range_[0], instant);
    const Vec across = up_ - dot(up_, tangent) * tangent;
    stations_.clear();
    Frame last{{}, tangent, across / norm(across), {}};
    for (int step = 0; step < steps; ++step)
      last = stations_.emplace_back(carried(last, s_at(1.0 * step / steps), instant));
    time_ = instant.time;
  }
  const auto step = static_cast<int>(steps * (s - range_[0]) / (range_[1] - range_[0]));
  return carried(stations_[std::clamp(step, 0, steps - 1)], s, instant);
}

}  // namespace runnel
