#include "space/boundary_values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>

#include "runnel/error.hpp"
#include "runnel/moving_domain.hpp"
#include "space/condition_faces.hpp"

namespace runnel {

BoundaryValues::BoundaryValues(const Discretisation& space, const Constraints& taken)
    : space_(space), priorities_(space.layout.size()), counts_(priorities_), scratch_(priorities_) {
  for (const auto* placed : space.physics.all_conditions()) collect_claims(*placed, taken);
  settle_components(taken);
  if (any_normals_) settle_slips();
  for (Index value = 0; value < space.layout.size(); ++value) {
    if (priorities_[value] > 0) fixed_.push_back(value);
  }
}

void BoundaryValues::collect_claims(const Placed<BoundaryCondition>& placed,
                                    const Constraints& taken) {
  const auto* condition = dynamic_cast<const FixedValues*>(placed.component);
  if (condition == nullptr) return;
  // Without targets, `faces` is called only to validate "on".
  if (condition->targets().empty()) condition->on().faces(space_.mesh.local, space_.ranks);
  auto* profile = dynamic_cast<ScaledProfile*>(placed.component);
  if (profile != nullptr) profile->prepare(space_.mesh.local);
  any_profiles_ |= profile != nullptr;
  const bool spares_solids = dynamic_cast<const MeshCondition*>(condition) != nullptr;
  Index target = 0;
  for (const auto& [field, component] : condition->targets()) {
    if (field.space == Space::discontinuous_linear) {
      throw Error(Status::bad_input,
                  fmt::format("{}: the field \"{}\" is discontinuous, and has no values on the "
                              "boundary to fix. Give a load there instead.",
                              placed.where, field.name));
    }
    const bool is_normal = component == FixedValues::normal_component;
    any_normals_ |= is_normal;
    sources_.push_back({condition, target++, profile, field.id == space_.physics.displacement});
    for (const Face face : condition_faces(condition->on(), field, space_)) {
      const FaceNodes nodes = nodes_of(space_.cells(), face);
      for (int place = 0; place < nodal_function_count(nodes.shape, field.space); ++place) {
        const Index site = space_.mesh.site_of_node[nodes[place]];
        const Index value = space_.layout.at_site(site, field, is_normal ? 0 : component);
        if (taken.has_rule(value) || (spares_solids && space_.is_in_solid(nodes[place]))) continue;
        (is_normal ? normal_claims_ : component_claims_)
            .push_back({size_of(sources_), face, place, value, is_normal});
      }
    }
  }
}

void BoundaryValues::settle_components(const Constraints& taken) {
  for (const Claim& claim : component_claims_) priorities_[claim.value] = claim.priority;
  // The axis overrides every condition. No claim is left on its values, so they are zero.
  for (const Field& field : space_.physics.fields) {
    for (int component = 1; component < field.size() && field.size() <= 3; ++component) {
      for (const Index node : space_.axis_nodes) {
        const Index value = space_.layout.at_site(space_.mesh.site_of_node[node], field, component);
        if (value != none && !taken.has_rule(value)) priorities_[value] = size_of(sources_) + 1;
      }
    }
  }
  for (const auto& [id, on] : space_.physics.face_fields)
    clear_off_faces(space_.physics.fields[id], on, taken);
  space_.layout.halo().max(priorities_);
  std::erase_if(component_claims_,
                [&](const Claim& claim) { return claim.priority < priorities_[claim.value]; });
  for (const Claim& claim : component_claims_) ++counts_[claim.value];
  space_.layout.halo().sum(counts_);
}

void BoundaryValues::clear_off_faces(const Field& field, const BoundarySelection& on,
                                     const Constraints& taken) {
  std::vector<double> is_on_face(priorities_.size());
  for (const Face face : condition_faces(on, field, space_)) {
    const FaceNodes nodes = nodes_of(space_.cells(), face);
    for (int place = 0; place < nodal_function_count(nodes.shape, field.space); ++place)
      is_on_face[space_.layout.at_site(space_.mesh.site_of_node[nodes[place]], field, 0)] = 1;
  }
  space_.layout.halo().max(is_on_face);
  for (Index value = 0; value < space_.layout.size(); ++value) {
    if (space_.layout.blocks()[value] == field.id && is_on_face[value] == 0 &&
        !taken.has_rule(value))
      priorities_[value] = size_of(sources_) + 1;
  }
}

const ScaledProfile* BoundaryValues::profile_at(Index value) const {
  const auto source = static_cast<std::size_t>(priorities_[value]) - 1;
  return source < sources_.size() ? sources_[source].profile : nullptr;
}

void BoundaryValues::settle_slips() {
  std::vector<double> slip_priorities(priorities_.size());
  for (const Claim& claim : normal_claims_) slip_priorities[claim.value] = claim.priority;
  space_.layout.halo().max(slip_priorities);
  std::vector<Index> candidates;
  for (Index value = 0; value < size_of(slip_priorities); ++value) {
    if (slip_priorities[value] > 0) candidates.push_back(value);
  }
  const std::vector<SlipSums> sums = sum_slips(candidates, nullptr);
  const int dimension = space_.mesh.local.dimension;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const std::span priorities(&priorities_[candidates[i]], dimension);
    std::array<bool, 3> is_fixed{};
    for (int k = 0; k < dimension; ++k) is_fixed[k] = priorities[k] > 0;
    const SlipNode node(sums[i], dimension, is_fixed);
    // If the slip condition has to determine a component that is already fixed, the later of the
    // two conditions applies.
    bool loses = false;
    for (int k = 0; k < dimension; ++k)
      loses = loses || (node.determines(k) && priorities[k] > slip_priorities[candidates[i]]);
    if (loses) continue;
    for (int k = 0; k < dimension; ++k) priorities[k] = node.determines(k) ? 0 : priorities[k];
    slips_.push_back({candidates[i], node});
    first_slip_values_.push_back(candidates[i]);
  }
  std::erase_if(component_claims_,
                [&](const Claim& claim) { return priorities_[claim.value] == 0; });
  std::erase_if(normal_claims_, [&](const Claim& claim) {
    return !std::ranges::binary_search(first_slip_values_, claim.value);
  });
}

void BoundaryValues::add_rules(Constraints& constraints) const {
  using Equation = Constraints::Equation;
  for (const Index value : fixed_) {
    if (const ScaledProfile* profile = profile_at(value)) {
      constraints.add(value,
                      std::array{Link{space_.layout.first_off_mesh() + profile->amplitude()}},
                      profile->is_tested() ? Equation::shared : Equation::dropped);
    } else {
      constraints.add(value);
    }
  }
  const int dimension = space_.mesh.local.dimension;
  for (const auto& [first, node] : slips_) {
    std::vector<Link> masters;
    for (int k = 0; k < dimension; ++k) {
      if (!node.determines(k)) masters.push_back({first + k});
    }
    for (int k = 0; k < dimension; ++k) {
      if (node.determines(k)) constraints.add(first + k, masters);
    }
  }
}

std::vector<Index> BoundaryValues::slipping_values() const {
  std::vector<Index> values;
  for (const Index first : first_slip_values_) {
    for (int k = 0; k < space_.mesh.local.dimension; ++k) values.push_back(first + k);
  }
  return values;
}

SlipSums BoundaryValues::contribution(const Claim& claim, const State& state, int moved,
                                      Vec shift) const {
  const Source& source = sources_[claim.priority - 1];
  const std::vector<Vec>& starts = space_.mesh.local.start_positions;
  FaceGeometry face(space_.cells(), source.is_displacement ? starts : state.now().positions,
                    claim.face);
  if (source.is_displacement) shift = {};
  face[moved] += shift;
  const Index node = nodes_of(space_.cells(), claim.face)[claim.place];
  Vec velocity = space_.wall_velocity(state, node);
  if (moved == claim.place && !space_.motion.slides(node)) velocity += state.rate_weight() * shift;
  const auto seen_with = [&](Vec normal) {
    return BoundaryNode{{face[claim.place], state.now().time, 0, normal}, velocity};
  };
  if (!claim.is_normal) {
    const BoundaryNode seen =
        seen_with(face.normal(functions_at_nodes(face.shape, Space::quadratic)[claim.place]));
    if (source.profile == nullptr) return {source.condition->value(source.target, seen)};
    const auto [offset, weight] = source.profile->parts(source.target, seen, starts[node]);
    return {offset, weight};
  }
  const SlipShare share(face, claim.place, space_.physics.is_axisymmetric);
  return share.sums(source.condition->value(source.target, seen_with(share.normal)));
}

std::vector<SlipSums> BoundaryValues::sum_slips(std::span<const Index> first_values,
                                                const State* state) const {
  std::vector<SlipSums> sums(first_values.size());
  const LocalMesh& mesh = space_.mesh.local;
  space_.ranks.together([&] {
    for (const Claim& claim : normal_claims_) {
      const SlipSums part = state != nullptr
                                ? contribution(claim, *state)
                                : SlipShare({mesh.cells, mesh.start_positions, claim.face},
                                            claim.place, mesh.is_axisymmetric)
                                      .sums(0);
      SlipSums& sum =
          sums[std::ranges::lower_bound(first_values, claim.value) - first_values.begin()];
      std::ranges::transform(sum, part, sum.begin(), std::plus());
    }
  });
  for (std::size_t k = 0; k < SlipSums().size() && space_.ranks.size() > 1; ++k) {
    for (std::size_t i = 0; i < sums.size(); ++i) scratch_[first_values[i]] = sums[i][k];
    space_.layout.halo().sum(scratch_);
    for (std::size_t i = 0; i < sums.size(); ++i)
      sums[i][k] = std::exchange(scratch_[first_values[i]], 0);
  }
  return sums;
}

void BoundaryValues::update(const State& state, Constraints& constraints) {
  for (const Index value : fixed_) scratch_[value] = 0;
  std::vector<double> weights(any_profiles_ ? scratch_.size() : 0);
  space_.ranks.together([&] {
    // This runs at every iteration on an elastic wall, so a face's claims share its geometry.
    Face last;
    FaceNodes nodes;
    FaceGeometry face;
    std::span<const ShapeFunctions> at_nodes;
    for (const Claim& claim : component_claims_) {
      const Source& source = sources_[claim.priority - 1];
      if (source.profile == nullptr && !source.is_displacement) {
        if (std::exchange(last, claim.face) != claim.face) {
          nodes = nodes_of(space_.cells(), claim.face);
          face.shape = nodes.shape;
          for (int i = 0; i < nodes.size(); ++i) face[i] = state.now().positions[nodes[i]];
          at_nodes = functions_at_nodes(face.shape, Space::quadratic);
        }
        scratch_[claim.value] += source.condition->value(
            source.target,
            {{face[claim.place], state.now().time, 0, face.normal(at_nodes[claim.place])},
             space_.wall_velocity(state, nodes[claim.place])});
        continue;
      }
      const SlipSums parts = contribution(claim, state);
      scratch_[claim.value] += parts[0];
      if (any_profiles_) weights[claim.value] += parts[1];
    }
  });
  space_.layout.halo().sum(scratch_);
  if (any_profiles_) space_.layout.halo().sum(weights);
  for (const Index value : fixed_) {
    const double count = std::max(counts_[value], 1.0);
    constraints.offset(value) = std::exchange(scratch_[value], 0) / count;
    if (any_profiles_ && profile_at(value) != nullptr)
      constraints.masters(value)[0].weight = weights[value] / count;
  }
  if (!any_normals_) return;

  const std::vector<SlipSums> sums = sum_slips(first_slip_values_, &state);
  for (std::size_t i = 0; i < slips_.size(); ++i) {
    const auto& [first, node] = slips_[i];
    const SlipNode::Rule rule = node.rule(sums[i]);
    for (int k = 0; k < 3; ++k) {
      if (!node.determines(k)) continue;
      constraints.offset(first + k) = rule.offsets[k];
      for (Link& master : constraints.masters(first + k))
        master.weight = rule.weights[k][master.index - first];
    }
  }
}

}  // namespace runnel
