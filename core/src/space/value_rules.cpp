#include "space/value_rules.hpp"

#include <cmath>

namespace runnel {

ValueRules::ValueRules(const Discretisation& space)
    : space_(space), hanging_(hanging_rules(space)), all_(0), boundary_values_(space, hanging_) {
  rebuild();
}

void ValueRules::rebuild() {
  all_ = Constraints(space_.layout.size());
  boundary_values_.add_rules(all_);
  for (const PointValue& point : point_values_) point.add_rule(all_);
  add_hanging_rules(space_, all_);
}

void ValueRules::add_point_value(const LevelCondition& condition, const std::string& where) {
  point_values_.emplace_back(condition, where, space_, all_);
  rebuild();
}

void ValueRules::update(const State& state) {
  boundary_values_.update(state, all_);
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
