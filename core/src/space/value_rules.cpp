#include "space/value_rules.hpp"

#include <cmath>

#include "space/continuity_rules.hpp"

namespace runnel {

ValueRules::ValueRules(const Discretisation& space)
    : space_(space),
      hanging_(hanging_rules(space)),
      motion_(space, hanging_),
      all_(0),
      boundary_values_(space, fixed_rules()) {
  rebuild();
}

Constraints ValueRules::fixed_rules() const {
  Constraints rules = hanging_;
  motion_.add_rules(rules);
  return rules;
}

BoundaryValues::Derivatives ValueRules::derivatives(const State& state,
                                                    const Table<Sensitivity>& by_node) const {
  BoundaryValues::Derivatives result = boundary_values_.derivatives(state, by_node);
  for (const Index node : motion_.driven_nodes()) {
    for (const auto& [unknown, derivative] : by_node[node]) {
      for (int axis = 0; axis < space_.mesh.local.dimension; ++axis)
        result.entries[{space_.displacement_at(node) + axis,
                        space_.layout.first_off_mesh() + unknown}] = derivative[axis];
    }
  }
  return result;
}

void ValueRules::rebuild() {
  all_ = Constraints(space_.layout.size());
  boundary_values_.add_rules(all_);
  motion_.add_rules(all_);
  for (const PointValue& point : point_values_) point.add_rule(all_);
  add_hanging_rules(space_, all_);
}

void ValueRules::add_point_value(const LevelCondition& condition, const std::string& where) {
  point_values_.emplace_back(condition, where, space_, all_);
  rebuild();
}

void ValueRules::update(const State& state) {
  boundary_values_.update(state, all_);
  motion_.update(state, all_);
  for (const PointValue& point : point_values_) point.update(state.now().time, all_);
  const std::span offsets = all_.offsets();
  for (std::size_t i = 0; fraction_ < 1 && i < offsets.size(); ++i)
    offsets[i] = std::lerp(start_offsets_[i], offsets[i], fraction_);
}

void ValueRules::blend_offsets(std::span<const double> start_offsets, double fraction) {
  start_offsets_.assign(start_offsets.begin(), start_offsets.end());
  fraction_ = fraction;
}

}  // namespace runnel
