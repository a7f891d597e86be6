#pragma once

#include <span>
#include <vector>

#include "base/table.hpp"
#include "space/discretisation.hpp"

namespace runnel {

/// A weighted reference to a value, or to an unknown.
struct Link {
  Index index = none;
  double weight = 0;
};

/// The values that are not unknowns: value = offset + sum of weight * master. Elements never see
/// this. Every rank that holds a value holds its rule and its masters.
class Constraints {
 public:
  explicit Constraints(Index values) : rule_of_(values, none) {}

  /// Masters that have rules must have got them earlier, so that chains resolve in one pass.
  void add(Index value, std::span<const Link> masters = {});
  bool has_rule(Index value) const { return rule_of_[value] != none; }
  double& offset(Index value) { return offsets_[rule_of_[value]]; }
  std::span<Link> masters(Index value) {
    return std::span(masters_.items)
        .subspan(masters_.starts[rule_of_[value]], masters_[rule_of_[value]].size());
  }
  std::span<double> offsets() { return offsets_; }
  /// The offsets that would leave these values as they are.
  std::vector<double> offsets_of(std::span<const double> values) const;

  /// Sets the values that have rules.
  void apply(std::span<double> values) const;
  /// The transpose: adds each constrained value's residual to its masters'.
  void pass_to_masters(std::span<double> residual) const;

  /// For each value, its derivatives with respect to unknowns. `unknown_of` numbers the free
  /// values; `offset_derivatives` has a row per value, or no rows.
  Table<Link> expand(std::span<const Index> unknown_of,
                     const Table<Link>& offset_derivatives) const;

 private:
  std::vector<Index> rule_of_;
  std::vector<Index> values_;
  std::vector<double> offsets_;
  Table<Link> masters_;
};

/// Adds the rules that keep fields continuous where coarse and fine cells meet, and the one that
/// keeps `ValueLayout::absent` at zero.
void add_hanging_rules(const Discretisation& space, Constraints& constraints);
/// Those rules alone.
Constraints hanging_rules(const Discretisation& space);

}  // namespace runnel
