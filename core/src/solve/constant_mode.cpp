#include "solve/constant_mode.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace runnel {
namespace {

/// So large that, in the response to it, all that does not depend on the field is lost.
constexpr double probe_size = 0x1p100;

std::vector<double> probe(const Field& field, const ValueLayout& layout, bool varied) {
  std::vector<double> values(layout.size());
  for (Index value = 0; value < layout.size(); ++value) {
    if (layout.blocks()[value] == field.id)
      values[value] = probe_size * (varied ? std::sin(value) : 1);
  }
  return values;
}

}  // namespace

bool ConstantMode::exists(const Field& field, const Discretisation& space,
                          const Constraints& constraints, const Response& response) {
  if (!field.is_constraint || field.size() != 1) return false;
  const ValueLayout& layout = space.layout;
  const std::vector<double> constant = probe(field, layout, false);
  std::vector<double> constrained = constant;
  constraints.apply(constrained);
  bool fixed_somewhere = false;
  for (Index value = 0; value < layout.size(); ++value) {
    fixed_somewhere |= layout.blocks()[value] == field.id && constrained[value] != constant[value];
  }
  if (space.ranks.any(fixed_somewhere)) return false;

  const std::vector<double> base = response(std::vector<double>(layout.size()));
  const auto effect = [&](bool varied) {
    std::vector<double> change = response(probe(field, layout, varied));
    for (Index value = 0; value < layout.size(); ++value) change[value] -= base[value];
    constraints.pass_to_masters(change);
    layout.halo().add_to_owners(change);
    std::vector<double> largest(space.physics.block_count());
    for (Index value = 0; value < layout.owned(); ++value) {
      double& record = largest[layout.blocks()[value]];
      if (varied || !constraints.has_rule(value))
        record = std::max(record, std::abs(change[value]));
    }
    space.ranks.max(largest);
    return largest;
  };
  // Generous, since a mesh far from the origin has coarse rounding.
  return std::ranges::equal(effect(false), effect(true),
                            [](double uniform, double varied) { return uniform <= 1e-6 * varied; });
}

ConstantMode::ConstantMode(Field field, const LevelCondition* level, const Discretisation& space,
                           const Constraints& constraints)
    : field_(std::move(field)), level_(level), space_(space) {
  for (Index value = 0; value < space.layout.size(); ++value) {
    if (space.layout.blocks()[value] != field_.id) continue;
    values_.push_back(value);
    if (held_ == none && value < space.layout.owned() && !constraints.has_rule(value))
      held_ = value;
  }
  const Communicator& ranks = space.ranks;
  if (ranks.min(held_ == none ? ranks.size() : ranks.rank()) != ranks.rank()) held_ = none;
  if (level != nullptr) locator_.emplace(level->point());
}

void ConstantMode::measure_cells(const CellBatches& cells) {
  const std::vector<double> integrals = cells.basis_integrals(field_);
  const double area = space_.ranks.sum(std::accumulate(integrals.begin(), integrals.end(), 0.0));
  shares_.clear();
  for (const Index value : values_) shares_.push_back(integrals[value] / area);
}

double ConstantMode::remove_defect(std::span<double> residual) const {
  double defect = 0;
  for (const Index value : values_) defect += residual[value];
  defect = space_.ranks.sum(defect);
  for (std::size_t i = 0; i < values_.size(); ++i) residual[values_[i]] -= defect * shares_[i];
  return defect;
}

void ConstantMode::judge_defect(double defect, std::span<const double> values,
                                const Response& response, Journal& journal) {
  constexpr double noticeable = 0.002;
  constexpr double refused = 0.05;
  if (std::abs(defect) <= (warned_ ? refused : noticeable) * largest_throughflow_) return;

  // The response to a constant holds each boundary value's weight in the flux.
  const ValueLayout& layout = space_.layout;
  std::vector<double> weights = response(probe(field_, layout, false));
  layout.halo().add_to_owners(weights);
  std::array<double, 3> sums{};
  auto& [throughflow, flux_at_middles, all_weights] = sums;
  for (Index site = 0; site < size_of(space_.mesh.sites); ++site) {
    if (space_.mesh.sites[site].owner != space_.ranks.rank()) continue;
    double flux = 0;
    for (const Field& field : space_.physics.fields) {
      const Index first = field.is_constraint ? none : layout.at_site(site, field, 0);
      for (Index value = first; first != none && value < first + field.size(); ++value) {
        flux += weights[value] / probe_size * values[value];
      }
    }
    throughflow += std::abs(flux);
    if (!space_.mesh.sites[site].is_corner) flux_at_middles += 1.5 * flux;
  }
  // The flux through every cell's sides, at full speed, sets the scale of rounding.
  const std::vector<double> sizes = space_.magnitudes(values);
  const std::vector<double> varied = response(probe(field_, layout, true));
  for (Index value = 0; value < layout.size(); ++value) {
    const int block = layout.blocks()[value];
    if (block != field_.id) all_weights += std::abs(varied[value]) / probe_size * sizes[block];
  }
  space_.ranks.sum(sums);
  largest_throughflow_ = std::max(largest_throughflow_, throughflow + 1e-6 * all_weights);

  // A lid that takes in its corner nodes leaks there alone, and the midpoint rule sees no flux.
  const double excess = std::min(std::abs(defect), std::abs(flux_at_middles));
  if (!(excess > noticeable * largest_throughflow_) || largest_throughflow_ == 0) return;
  const std::string finding = fmt::format(
      "the flow is enclosed, but the boundary values give a net {} flux of {} ({:.2g}% of all that "
      "crosses the boundary)",
      defect > 0 ? "inward" : "outward", to_text(std::abs(defect)),
      100 * std::abs(defect) / largest_throughflow_);
  if (excess > refused * largest_throughflow_) {
    throw Error(Status::bad_input, finding +
                                       ". No incompressible flow can do that. Balance inflow "
                                       "and outflow, or leave a boundary open.");
  }
  if (!std::exchange(warned_, true)) journal.warn(finding + "; it is spread over the domain.");
}

void ConstantMode::set_level(const Solution& solution, std::span<double> values) {
  double shift = 0;
  if (level_ == nullptr) {
    for (std::size_t i = 0; i < values_.size(); ++i) shift -= shares_[i] * values[values_[i]];
    shift = space_.ranks.sum(shift);
  } else {
    const std::vector<double> there = locator_.value().values(solution);
    if (there.empty()) {
      throw Error(Status::bad_input,
                  fmt::format("the {} is fixed at {}, which is outside the domain.", field_.name,
                              to_text(level_->point())));
    }
    shift = level_->value(solution.instant().time) - there[field_.first_component];
  }
  for (const Index value : values_) values[value] += shift;
}

}  // namespace runnel
