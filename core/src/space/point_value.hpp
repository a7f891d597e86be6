#pragma once

#include <string>
#include <vector>

#include "space/constraints.hpp"

namespace runnel {

/// Where a point lies, at the start time, among this rank's cells that have the field. The cell is
/// `none` if it is in none.
CellPoint find_cell(const Discretisation& space, const Field& field, Vec point);

/// A `LevelCondition` on a field whose constant the equations already determine. It is then a real
/// constraint, not a gauge, and replaces one equation. Its point moves with the mesh.
class PointValue {
 public:
  /// `others` are the existing constraints, with which it must not conflict. Collective.
  PointValue(const LevelCondition& condition, const std::string& where, const Discretisation& space,
             const Constraints& others);

  void add_rule(Constraints& constraints) const;
  void update(double time, Constraints& constraints) const;

 private:
  const LevelCondition& condition_;
  Index value_ = none;  ///< On the ranks that hold it.
  double weight_ = 1;   ///< Its basis function at the point.
  std::vector<Link> masters_;
};

}  // namespace runnel
