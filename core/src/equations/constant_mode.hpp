#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "assembly/cell_batches.hpp"
#include "equations/flux_balance.hpp"
#include "runnel/solution.hpp"
#include "runnel/toolkit/locator.hpp"
#include "space/constraints.hpp"

namespace runnel {

/// A constraint field on one piece of the mesh, such as the pressure of an enclosed flow, to which
/// any constant can be added. The solver keeps one of its values fixed, and the constant is chosen
/// afterwards.
///
/// Its equations then sum to the net flux through the boundary, which the discrete boundary values
/// need not make quite zero. That defect is spread evenly over the piece, as a Lagrange multiplier
/// would spread it, so the answer does not depend on which value is held.
class ConstantMode {
 public:
  /// `level` may be null, for a mean of zero. Collective.
  ConstantMode(Field field, std::vector<Index> values, const LevelCondition* level,
               const Discretisation& space, const Constraints& constraints);

  /// The value held, on the rank that owns it; `none` on the others.
  Index held() const { return held_; }
  bool leaves_open(const Field& field) const { return field.id == field_.id && level_ == nullptr; }
  void measure_cells(const CellBatches& cells);
  /// Takes the net flux out of this rank's share of the residual, and returns it. Collective.
  double remove_defect(std::span<double> residual) const;
  /// Adds the constant to `values`, which `solution` shows. Collective.
  void set_level(const Solution& solution, std::span<double> values);

  /// Adds the constant that makes the held value zero. Collective.
  void zero_held_value(std::span<double> values) const;

  /// Absent if the field constrains no vector.
  std::optional<FluxBalance> balance;

 private:
  Field field_;
  std::vector<Index> values_;
  const LevelCondition* level_;
  const Discretisation& space_;
  std::vector<double> shares_;  ///< Of the piece's area, for each of `values_`.
  Index held_ = none;
  std::optional<Locator> locator_;
};

}  // namespace runnel
