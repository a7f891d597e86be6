#pragma once

#include <cstdint>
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

/// Linear constraints. Each constrained value has a rule: value = offset + sum of weight * master.
/// Elements never see the constraints. Every rank that holds a value holds its rule and its
/// masters.
class Constraints {
 public:
  /// What becomes of a constrained value's equation.
  enum class Equation : std::uint8_t {
    shared,   ///< It is added to the masters' equations, with the rule's weights.
    dropped,  ///< It is discarded.
    replaces  ///< It replaces the equation of its single master. Such rules must be consecutive.
  };

  explicit Constraints(Index values) : rule_of_(values, none) {}

  /// If a master is itself constrained, its rule must have been added earlier, so that chains
  /// resolve in one pass.
  void add(Index value, std::span<const Link> masters = {}, Equation equation = Equation::shared);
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
  /// Adds each constrained value's residual to its masters', as its rule says.
  void pass_to_masters(std::span<double> residual) const;

  /// For each value, its derivatives with respect to unknowns. `unknown_of` numbers the free
  /// values. `offset_derivatives` links each value to the others that its offset depends on, or
  /// has no rows.
  Table<Link> expand(std::span<const Index> unknown_of,
                     const Table<Link>& offset_derivatives) const;

  /// For each value, the equations to which `pass_to_masters` takes its residual.
  Table<Link> expand_equations(std::span<const Index> unknown_of) const;

 private:
  std::vector<Equation> equations_;
  std::vector<Index> replaced_;  ///< The values whose own equations are replaced.
  std::vector<Index> rule_of_;
  std::vector<Index> values_;
  std::vector<double> offsets_;
  Table<Link> masters_;
};

}  // namespace runnel
