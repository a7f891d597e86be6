#include "runnel/toolkit/curves.hpp"

#include <algorithm>

#include "runnel/toolkit/boundary_faces.hpp"

namespace runnel {
namespace {

class Chord : public Curve {
 public:
  Chord(MovingPoint from, MovingPoint to) : from_(std::move(from)), to_(std::move(to)) {}

  std::array<double, 2> range() const override { return {0, 1}; }
  Vec position(double s, const Instant& instant) const override {
    const Vec start = from_.position(instant);
    return start + s * (to_.position(instant) - start);
  }
  void add_sensitivities(double s, const Instant& instant,
                         std::vector<Sensitivity>& sensitivities) const override {
    if (s != 1) from_.add_sensitivities(1 - s, instant, sensitivities);
    if (s != 0) to_.add_sensitivities(s, instant, sensitivities);
  }

 private:
  MovingPoint from_;
  MovingPoint to_;
};

class Arc : public Curve {
 public:
  Arc(std::shared_ptr<const Curve> curve, double from, double to)
      : curve_(std::move(curve)), range_{from, to} {}

  std::array<double, 2> range() const override { return range_; }
  Vec position(double s, const Instant& instant) const override {
    return curve_->position(s, instant);
  }
  void add_sensitivities(double s, const Instant& instant,
                         std::vector<Sensitivity>& sensitivities) const override {
    curve_->add_sensitivities(s, instant, sensitivities);
  }

 private:
  std::shared_ptr<const Curve> curve_;
  std::array<double, 2> range_;
};

Vec scaled(Vec scale, Vec vector) {
  return {scale.x * vector.x, scale.y * vector.y, scale.z * vector.z};
}

}  // namespace

Vec MovingPoint::position(const Instant& instant) const {
  Vec result = offset;
  for (const Term& term : terms)
    result += scaled(term.scale, term.curve->position(term.s, instant));
  return result;
}

void MovingPoint::add_sensitivities(double factor, const Instant& instant,
                                    std::vector<Sensitivity>& sensitivities) const {
  for (const Term& term : terms) {
    const std::size_t first = sensitivities.size();
    term.curve->add_sensitivities(term.s, instant, sensitivities);
    for (Sensitivity& added : std::span(sensitivities).subspan(first)) {
      added.derivative = factor * scaled(term.scale, added.derivative);
    }
  }
}

std::shared_ptr<const Curve> chord(MovingPoint from, MovingPoint to) {
  return std::make_shared<Chord>(std::move(from), std::move(to));
}

std::shared_ptr<const Curve> arc(std::shared_ptr<const Curve> curve, double from, double to) {
  return std::make_shared<Arc>(std::move(curve), from, to);
}

bool moves(const Curve& curve, double s, Vec direction, std::span<const double> times) {
  std::vector<Sensitivity> unknowns;
  curve.add_sensitivities(s, {times[0]}, unknowns);
  const auto is_along = [&](const Sensitivity& part) {
    return std::abs(dot(part.derivative, direction)) > 1e-9 * norm(part.derivative);
  };
  const Vec start = curve.position(s, {times[0]});
  return std::ranges::any_of(unknowns, is_along) || std::ranges::any_of(times, [&](double time) {
           return std::abs(dot(curve.position(s, {time}) - start, direction)) > 1e-12 * norm(start);
         });
}

Vec tangent_of(const Curve& curve, double s, const Instant& instant) {
  // One-sided, towards the middle, and of fourth order.
  const auto [first, last] = curve.range();
  const double step = std::copysign(5e-4 * (last - first), curve.s_at(0.5) - s);
  const Vec here = curve.position(s, instant);
  const auto ahead = [&](int steps) { return curve.position(s + steps * step, instant) - here; };
  return (48 * ahead(1) - 36 * ahead(2) + 16 * ahead(3) - 3 * ahead(4)) / (12 * step);
}

double nearest_s(const Curve& curve, const Instant& instant, Vec point, double from, double to) {
  const auto miss = [&](double s) { return point - curve.position(s, instant); };
  const auto [low, high] = std::minmax(from, to);
  constexpr int samples = 256;
  const double spacing = (high - low) / samples;
  double best = low;
  double least = norm(miss(low));
  for (int i = 1; i <= samples; ++i) {
    const double s = i == samples ? high : low + i * spacing;
    const double distance = norm(miss(s));
    if (distance < least) best = s;
    least = std::min(least, distance);
  }
  // Gauss-Newton, which converges quadratically for a point on the curve.
  for (int iteration = 0; iteration < 10; ++iteration) {
    const double before = std::max(low, best - 1e-4 * spacing);
    const double after = std::min(high, best + 1e-4 * spacing);
    const Vec tangent = (miss(before) - miss(after)) / (after - before);
    if (!(dot(tangent, tangent) > 0)) break;
    const double step = dot(miss(best), tangent) / dot(tangent, tangent);
    best = std::clamp(best + std::clamp(step, -spacing, spacing), low, high);
  }
  return best;
}

}  // namespace runnel
