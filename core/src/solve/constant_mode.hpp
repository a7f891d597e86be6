#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "discretisation/cell_batches.hpp"
#include "discretisation/constraints.hpp"
#include "runnel/solution.hpp"
#include "runnel/toolkit/locator.hpp"
#include "solve/journal.hpp"

namespace runnel {

/// A constraint field, such as the pressure of an enclosed flow, to which any constant can be
/// added. The solver holds one of its values still, and the constant is chosen afterwards.
///
/// Its equations then sum to the net flux through the boundary, which the discrete boundary values
/// need not make quite zero. That defect is spread evenly over the domain, as a Lagrange multiplier
/// would spread it, so the answer does not depend on which value is held.
class ConstantMode {
 public:
  /// The assembled residual, by value, for given values.
  using Response = std::function<std::vector<double>(std::vector<double>)>;

  /// Whether the equations leave the field's constant open. Collective.
  static bool exists(const Field& field, const Discretisation& space,
                     const Constraints& constraints, const Response& response);

  /// `level` may be null, for a mean of zero. Collective.
  ConstantMode(Field field, const LevelCondition* level, const Discretisation& space,
               const Constraints& constraints);

  /// The value held, on the rank that owns it; `none` on the others.
  Index held() const { return held_; }
  bool leaves_open(const Field& field) const { return field.id == field_.id && level_ == nullptr; }
  void measure_cells(const CellBatches& cells);
  /// Takes the net flux out of this rank's share of the residual, and returns it. Collective.
  double remove_defect(std::span<double> residual) const;
  /// Refuses a net flux too large to come from the discretisation. Collective.
  void judge_defect(double defect, std::span<const double> values, const Response& response,
                    Journal& journal);
  /// Adds the constant to `values`, which `solution` shows. Collective.
  void set_level(const Solution& solution, std::span<double> values);

 private:
  Field field_;
  const LevelCondition* level_;
  const Discretisation& space_;
  std::vector<Index> values_;
  std::vector<double> shares_;  ///< Of the domain's area, for each of `values_`.
  Index held_ = none;
  std::optional<Locator> locator_;
  double largest_throughflow_ = 0;
  bool warned_ = false;
};

}  // namespace runnel
