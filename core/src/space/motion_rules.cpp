#include "space/motion_rules.hpp"

#include <array>

namespace runnel {

MotionRules::MotionRules(const Discretisation& space, const Constraints& hanging) : space_(space) {
  if (!space.has_displacement()) return;
  std::vector<bool> is_done(space.layout.size());  // Periodic images share their values.
  const auto is_new = [&](Index value) {
    if (value == none || hanging.has_rule(value) || is_done[value]) return false;
    is_done[value] = true;
    return true;
  };
  for (const Index node : space.motion.placed_nodes()) {
    if (is_new(space.displacement_at(node))) driven_.push_back(node);
  }
  for (Index node = 0; node < space.mesh.local.node_count(); ++node) {
    if (!space.is_in_solid(node)) continue;
    for (const Index id : space.physics.velocities) {
      const Field& field = space.physics.fields[id];
      for (int k = 0; k < field.size(); ++k) {
        const Index value = space.layout.at_site(space.mesh.site_of_node[node], field, k);
        if (is_new(value))
          rates_.push_back(
              {value, k < space.mesh.local.dimension ? space.displacement_at(node) + k : none});
      }
    }
  }
}

void MotionRules::add_rules(Constraints& constraints) const {
  for (const Index node : driven_) {
    for (int axis = 0; axis < space_.mesh.local.dimension; ++axis)
      constraints.add(space_.displacement_at(node) + axis);
  }
  for (const auto& [value, displacement] : rates_) {
    if (displacement == none) {
      constraints.add(value);
    } else {
      constraints.add(value, std::array{Link{displacement}}, Constraints::Equation::replaces);
    }
  }
}

void MotionRules::update(const State& state, Constraints& constraints) const {
  for (const Index node : driven_) {
    const Vec moved = state.now().positions[node] - space_.mesh.local.start_positions[node];
    for (int axis = 0; axis < space_.mesh.local.dimension; ++axis)
      constraints.offset(space_.displacement_at(node) + axis) = moved[axis];
  }
  for (const auto& [value, displacement] : rates_) {
    if (displacement == none) continue;
    constraints.offset(value) = state.past_rate(displacement);
    constraints.masters(value)[0].weight = state.rate_weight();
  }
}

}  // namespace runnel
