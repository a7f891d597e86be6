#include "space/constraints.hpp"

#include <utility>

namespace runnel {

void Constraints::add(Index value, std::span<const Link> masters, Equation equation) {
  equations_.push_back(equation);
  if (equation == Equation::replaces) replaced_.push_back(masters[0].index);
  rule_of_[value] = size_of(values_);
  values_.push_back(value);
  offsets_.push_back(0);
  masters_.add_row(masters);
}

std::vector<double> Constraints::offsets_of(std::span<const double> values) const {
  std::vector<double> result;
  for (Index rule = 0; rule < size_of(values_); ++rule) {
    double& offset = result.emplace_back(values[values_[rule]]);
    for (const auto& [master, weight] : masters_[rule]) offset -= weight * values[master];
  }
  return result;
}

void Constraints::apply(std::span<double> values) const {
  for (Index rule = 0; rule < size_of(values_); ++rule) {
    double sum = offsets_[rule];
    for (const auto& [master, weight] : masters_[rule]) sum += weight * values[master];
    values[values_[rule]] = sum;
  }
}

void Constraints::pass_to_masters(std::span<double> residual) const {
  bool has_cleared = false;
  for (Index rule = size_of(values_) - 1; rule >= 0; --rule) {
    double& own = residual[values_[rule]];
    if (masters_[rule].empty()) continue;
    if (equations_[rule] == Equation::replaces) {
      if (!std::exchange(has_cleared, true)) {
        for (const Index value : replaced_) residual[value] = 0;
      }
      residual[masters_[rule][0].index] += own;
    } else if (equations_[rule] == Equation::shared) {
      for (const auto& [master, weight] : masters_[rule]) residual[master] += weight * own;
    }
    own = 0;
  }
}

Table<Link> Constraints::expand_equations(std::span<const Index> unknown_of) const {
  std::vector<bool> is_replaced(rule_of_.size());
  for (const Index value : replaced_) is_replaced[value] = true;
  Table<Link> table;
  const auto add = [&](const auto& self, Index value, double factor, bool replaces) -> void {
    if (is_replaced[value] && !replaces) return;
    if (unknown_of[value] != none) table.items.push_back({unknown_of[value], factor});
    if (!has_rule(value) || equations_[rule_of_[value]] == Equation::dropped) return;
    const bool is_shared = equations_[rule_of_[value]] == Equation::shared;
    for (const Link& master : masters_[rule_of_[value]])
      self(self, master.index, is_shared ? factor * master.weight : factor, replaces || !is_shared);
  };
  for (Index value = 0; value < size_of(rule_of_); ++value) {
    add(add, value, 1, false);
    table.end_row();
  }
  return table;
}

Table<Link> Constraints::expand(std::span<const Index> unknown_of,
                                const Table<Link>& offset_derivatives) const {
  Table<Link> table;
  const auto add = [&](const auto& self, Index value, double factor) -> void {
    if (unknown_of[value] != none) table.items.push_back({unknown_of[value], factor});
    if (!has_rule(value)) return;
    if (offset_derivatives.size() > 0) {
      for (const Link& link : offset_derivatives[value])
        self(self, link.index, factor * link.weight);
    }
    for (const Link& master : masters_[rule_of_[value]])
      self(self, master.index, factor * master.weight);
  };
  for (Index value = 0; value < size_of(rule_of_); ++value) {
    add(add, value, 1);
    table.end_row();
  }
  return table;
}

}  // namespace runnel
