#include "equations/constant_mode.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace runnel {
namespace {

/// So large that, in the response to it, all that does not depend on the field is lost.
constexpr double probe_size = 0x1p100;

std::vector<double> probe(std::span<const Index> chosen, const ValueLayout& layout, bool varied) {
  std::vector<double> values(layout.size());
  for (const Index value : chosen) values[value] = probe_size * (varied ? std::sin(value) : 1);
  return values;
}

}  // namespace

std::vector<std::vector<Index>> ConstantMode::values_by_piece(const Field& field,
                                                              const Pieces& pieces,
                                                              const Discretisation& space) {
  // The masters of hanging values may be in none of this rank's cells.
  std::vector<double> piece_of_value(space.layout.size());
  for (Index cell = 0; cell < space.cells().size(); ++cell) {
    for (const Index value : space.layout.of_cell(cell, field))
      piece_of_value[value] = pieces.of_cell[space.mesh.local.coarse_cells[cell]];
  }
  space.layout.halo().max(piece_of_value);
  std::vector<std::vector<Index>> result(pieces.count);
  for (Index value = 0; value < space.layout.size(); ++value) {
    if (space.layout.blocks()[value] == field.id)
      result[static_cast<Index>(piece_of_value[value])].push_back(value);
  }
  return result;
}

bool ConstantMode::exists(std::span<const Index> values, const Discretisation& space,
                          const Constraints& constraints, const Response& response) {
  const ValueLayout& layout = space.layout;
  std::vector<double> constrained = probe(values, layout, false);
  constraints.apply(constrained);
  if (space.ranks.any(std::ranges::any_of(
          values, [&](Index value) { return constrained[value] != probe_size; })))
    return false;

  const std::vector<double> base = response(std::vector<double>(layout.size()));
  const auto effect = [&](bool varied) {
    std::vector<double> change = response(probe(values, layout, varied));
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

ConstantMode::ConstantMode(Field field, std::vector<Index> values, const LevelCondition* level,
                           const Discretisation& space, const Constraints& constraints)
    : field_(std::move(field)), values_(std::move(values)), level_(level), space_(space) {
  for (const Index value : values_) {
    if (held_ == none && value < space.layout.owned() && !constraints.has_rule(value))
      held_ = value;
  }
  const Communicator& ranks = space.ranks;
  if (ranks.min(held_ == none ? ranks.size() : ranks.rank()) != ranks.rank()) held_ = none;
  if (level != nullptr) locator_.emplace(level->point());
}

void ConstantMode::measure_cells(const CellBatches& cells) {
  const std::vector<double> integrals = cells.basis_integrals(field_);
  double area = 0;
  for (const Index value : values_) area += integrals[value];
  area = space_.ranks.sum(area);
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
