#include "equations/constant_mode.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace runnel {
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

void ConstantMode::zero_held_value(std::span<double> values) const {
  const double shift = space_.ranks.sum(held_ == none ? 0 : values[held_]);
  for (const Index value : values_) values[value] -= shift;
}

void ConstantMode::set_level(const Solution& solution, std::span<double> values) {
  double shift = 0;
  if (level_ == nullptr) {
    for (std::size_t i = 0; i < values_.size(); ++i) shift -= shares_[i] * values[values_[i]];
    shift = space_.ranks.sum(shift);
  } else {
    const std::vector<double> there = locator_.value().values(solution);
    if (there.empty() || std::isnan(there[field_.first_component])) {
      throw Error(Status::bad_input,
                  fmt::format("the {} is fixed at {}, which is outside the domain.", field_.name,
                              to_text(level_->point())));
    }
    shift = level_->value(solution.instant().time) - there[field_.first_component];
  }
  for (const Index value : values_) values[value] += shift;
}

}  // namespace runnel
