#pragma once

#include <span>
#include <string>
#include <vector>

#include "space/boundary_values.hpp"
#include "space/motion_rules.hpp"
#include "space/point_value.hpp"

namespace runnel {

/// All the constraints on one mesh's values: hanging nodes, boundary values, point values and those
/// of a moving domain.
class ValueRules {
 public:
  /// Makes the rules. `update` gives them their offsets. Collective.
  explicit ValueRules(const Discretisation& space);

  const Constraints& all() const { return all_; }
  /// The rules that do not come from conditions.
  const Constraints& hanging() const { return hanging_; }
  const BoundaryValues& boundary_values() const { return boundary_values_; }

  /// How the offsets depend on other values, when unknowns move the mesh. `by_node` gives the
  /// derivatives of the node update's positions. Collective.
  BoundaryValues::Derivatives derivatives(const State& state,
                                          const Table<Sensitivity>& by_node) const;

  /// Imposes a condition as a constraint. `where` is its place in the case. Collective.
  void add_point_value(const LevelCondition& condition, const std::string& where);
  /// Sets the offsets and weights for the state's time and shape. Collective.
  void update(const State& state);
  /// Makes `update` go only a fraction of the way from these offsets to the true ones. A fraction
  /// of 1 undoes that.
  void blend_offsets(std::span<const double> start_offsets, double fraction);

 private:
  void rebuild();
  /// The rules that no condition can override.
  Constraints fixed_rules() const;

  const Discretisation& space_;
  Constraints hanging_;
  MotionRules motion_;
  Constraints all_;
  BoundaryValues boundary_values_;
  std::vector<PointValue> point_values_;
  std::vector<double> start_offsets_;
  double fraction_ = 1;
};

}  // namespace runnel
