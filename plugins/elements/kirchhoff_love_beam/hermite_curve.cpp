#include "hermite_curve.hpp"

#include <algorithm>
#include <numeric>

#include "runnel/toolkit/curves.hpp"

namespace runnel {

Jet HermiteCurve::Shapes::displacement(std::span<const double> coefficients) const {
  Jet sum;
  for (int i = 0; i < count; ++i) sum.add(coefficients[i], functions[i]);
  return sum;
}

HermiteCurve::HermiteCurve(const Setting& settings, Context& context)
    : base_(context.curve(settings["curve"])), start_{context.start_time()} {
  const auto [low, high] = std::minmax({base_->range()[0], base_->range()[1]});
  const int cells = settings["cells"].integer();
  const bool clamped = settings["ends"].text() == "clamped";
  for (Index node = 0; node <= cells; ++node) {
    const double s = cuts_.emplace_back(std::lerp(low, high, static_cast<double>(node) / cells));
    const Vec tangent = tangent_of(*base_, s, start_);
    if (!(norm(tangent) > 0))
      settings["curve"].fail("the curve has no direction at s = " + to_text(s) + '.');
    rest_.push_back({base_->position(s, start_), (high - low) / cells * tangent});
    if (node > 0) length_ += norm(rest_[node][0] - rest_[node - 1][0]);
    for (const double time : context.sample_times()) {
      if (base_->position(s, {time}) != rest_[node][0])
        settings["curve"].fail("a beam's undeformed shape must not depend on t.");
    }

    const bool is_end = node == 0 || node == cells;
    if (!is_end) freedoms_.insert(freedoms_.end(), {{node, false, {1, 0}}, {node, false, {0, 1}}});
    if (is_end && clamped) {
      freedoms_.push_back({node, true, tangent / norm(tangent)});
    } else {
      freedoms_.insert(freedoms_.end(), {{node, true, {1, 0}}, {node, true, {0, 1}}});
    }
    first_freedoms_.push_back(size_of(freedoms_));
  }
  first_unknown_ =
      context.add_unknowns({settings.key() + ".displacement", unknown_count(), 1e-3 * length_});
}

Index HermiteCurve::cell_at(double s) const {
  const double cell =
      std::floor((s - cuts_.front()) / (cuts_.back() - cuts_.front()) * cell_count());
  return static_cast<Index>(std::clamp(cell, 0.0, cell_count() - 1.0));
}

std::vector<Index> HermiteCurve::unknowns_of(Index cell) const {
  std::vector<Index> unknowns(first_freedoms_[cell + 2] - first_freedoms_[cell]);
  std::iota(unknowns.begin(), unknowns.end(), first_unknown_ + first_freedoms_[cell]);
  return unknowns;
}

HermiteCurve::Shapes HermiteCurve::shapes(Index cell, double s) const {
  const double span = cuts_[cell + 1] - cuts_[cell];
  const double a = (s - cuts_[cell]) / span;
  const double b = 1 - a;
  // By end, then value or slope: each cubic and its two derivatives with respect to a.
  const std::array<std::array<double, 3>, 4> cubics{{{b * b * (1 + 2 * a), -6 * a * b, 12 * a - 6},
                                                     {a * b * b, b * (1 - 3 * a), 6 * a - 4},
                                                     {a * a * (1 + 2 * b), 6 * a * b, 6 - 12 * a},
                                                     {-a * a * b, a * (3 * a - 2), 6 * a - 2}}};
  const auto times = [&](int end, bool is_slope, Vec vector) {
    const auto& cubic = cubics[2 * end + (is_slope ? 1 : 0)];
    return Jet{cubic[0] * vector, cubic[1] / span * vector, cubic[2] / (span * span) * vector};
  };
  Shapes result{s, {rest_[cell][0], {}, {}}};
  result.rest.add(1, times(1, false, rest_[cell + 1][0] - rest_[cell][0]));
  for (int end = 0; end < 2; ++end) result.rest.add(1, times(end, true, rest_[cell + end][1]));
  for (Index i = first_freedoms_[cell]; i < first_freedoms_[cell + 2]; ++i) {
    const Freedom& freedom = freedoms_[i];
    result.functions[result.count++] =
        times(freedom.node - cell, freedom.is_slope, freedom.direction);
  }
  return result;
}

Vec HermiteCurve::position(double s, const Instant& instant) const {
  const Vec rest = base_->position(s, start_);
  if (instant.unknowns.empty()) return rest;
  const Index cell = cell_at(s);
  return rest + shapes(cell, s)
                    .displacement(instant.unknowns.subspan(first_unknown_ + first_freedoms_[cell]))
                    .value;
}

void HermiteCurve::add_sensitivities(double s, const Instant& /*instant*/,
                                     std::vector<Sensitivity>& sensitivities) const {
  const Index cell = cell_at(s);
  const Shapes at = shapes(cell, s);
  for (int i = 0; i < at.count; ++i) {
    if (at.functions[i].value == Vec{}) continue;
    sensitivities.push_back({first_unknown_ + first_freedoms_[cell] + i, at.functions[i].value});
  }
}

}  // namespace runnel
