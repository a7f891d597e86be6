#include "space/boundary_values.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runnel/error.hpp"
#include "runnel/toolkit/basis.hpp"

namespace runnel {
namespace {

Vec tangent_at(const std::array<Index, 3>& nodes, int place, std::span<const Vec> positions) {
  return side_tangent({positions[nodes[0]], positions[nodes[1]], positions[nodes[2]]},
                      along_face[place]);
}

}  // namespace

BoundaryValues::BoundaryValues(const Discretisation& space, const Constraints& hanging)
    : space_(space), priorities_(space.layout.size()), counts_(priorities_), sums_(priorities_) {
  collect_claims(hanging);
  settle_components();
  if (any_normals_) settle_slips();
  for (Index value = 0; value < space.layout.size(); ++value) {
    if (priorities_[value] > 0) fixed_.push_back(value);
  }
}

void BoundaryValues::add_rules(Constraints& constraints) const {
  for (const Index value : fixed_) constraints.add(value);
  for (const Slip& slip : slips_) {
    if (slip.component == Slip::both) {
      constraints.add(slip.first_value);
      constraints.add(slip.first_value + 1);
    } else {
      constraints.add(slip.first_value + slip.component,
                      std::array{Link{slip.first_value + 1 - slip.component}});
    }
  }
}

void BoundaryValues::collect_claims(const Constraints& hanging) {
  for (const auto& placed : space_.physics.conditions) {
    const auto* condition = dynamic_cast<const FixedValues*>(placed.component);
    if (condition == nullptr) continue;
    const std::vector<Face> faces = condition->on().faces(space_.mesh.local, space_.ranks);
    Index target = 0;
    for (const auto& [field, component] : condition->targets()) {
      if (field.space == Space::discontinuous_linear) {
        throw Error(Status::bad_input,
                    fmt::format("{}: the field \"{}\" is discontinuous, and has no values on the "
                                "boundary to fix. Give a load there instead.",
                                placed.where, field.name));
      }
      const bool normal = component == FixedValues::normal_component;
      any_normals_ |= normal;
      sources_.emplace_back(condition, target++);
      for (const Face face : faces) {
        const auto nodes = space_.cells().face_nodes(face);
        for (int place = 0; place < (field.space == Space::linear ? 2 : 3); ++place) {
          const Index site = space_.mesh.site_of_node[nodes[place]];
          const Index value = space_.layout.at_site(site, field, normal ? 0 : component);
          if (hanging.has_rule(value)) continue;
          (normal ? normal_claims_ : component_claims_)
              .push_back({size_of(sources_), nodes, place, value});
        }
      }
    }
  }
}

void BoundaryValues::settle_components() {
  for (const Claim& claim : component_claims_) priorities_[claim.value] = claim.priority;
  space_.layout.halo().max(priorities_);
  std::erase_if(component_claims_,
                [&](const Claim& claim) { return claim.priority < priorities_[claim.value]; });
  for (const Claim& claim : component_claims_) ++counts_[claim.value];
  space_.layout.halo().sum(counts_);
}

void BoundaryValues::settle_slips() {
  std::vector<double> slip_priorities(priorities_.size());
  for (const Claim& claim : normal_claims_) slip_priorities[claim.value] = claim.priority;
  space_.layout.halo().max(slip_priorities);
  const NormalSums sums = sum_normals(nullptr);
  for (Index value = 0; value < size_of(slip_priorities); ++value) {
    const double priority = slip_priorities[value];
    if (priority == 0) continue;
    // For two faces, the square of the sine of the angle between them; a corner from 40 degrees.
    const double bend = sums.determinant(value);
    const Vec normal = sums.normal(value);
    const std::array fixed{priorities_[value] > 0, priorities_[value + 1] > 0};
    int component = std::abs(normal.y) > std::abs(normal.x) ? 1 : 0;
    if (bend > 0.41 && !fixed[0] && !fixed[1]) {
      component = Slip::both;
    } else if (fixed[component] && !fixed[1 - component] &&
               std::abs(normal[1 - component]) > 0.3 * norm(normal)) {
      component = 1 - component;  // Both conditions can hold.
    } else if (priorities_[value + component] > priority) {
      continue;
    } else {
      priorities_[value + component] = 0;
    }
    slips_.push_back({value, component});
  }
  std::erase_if(component_claims_,
                [&](const Claim& claim) { return priorities_[claim.value] == 0; });
}

/// Without a state: at the start positions, and with no values.
BoundaryValues::NormalSums BoundaryValues::sum_normals(const State* state) const {
  NormalSums sums;
  const std::array arrays{&sums.normal_x, &sums.normal_y, &sums.flux,     &sums.xx,
                          &sums.xy,       &sums.yy,       &sums.target_x, &sums.target_y};
  for (auto* array : arrays) array->resize(priorities_.size());
  space_.ranks.together([&] {
    for (const Claim& claim : normal_claims_) {
      const Vec tangent =
          tangent_at(claim.face_nodes, claim.place,
                     state != nullptr ? state->now().positions : space_.mesh.local.start_positions);
      const Vec n = outward_normal(tangent);
      const double share = norm(tangent);
      const double value = state != nullptr ? value_of(claim.priority, node_of(claim, *state)) : 0;
      const std::array terms{share * n.x, share * n.y, share * value, n.x * n.x,
                             n.x * n.y,   n.y * n.y,   n.x * value,   n.y * value};
      for (std::size_t k = 0; k < arrays.size(); ++k) (*arrays[k])[claim.value] += terms[k];
    }
  });
  for (auto* array : arrays) space_.layout.halo().sum(*array);
  return sums;
}

double BoundaryValues::value_of(int priority, const BoundaryNode& node) const {
  const auto& [condition, target] = sources_[priority - 1];
  return condition->value(target, node);
}

BoundaryNode BoundaryValues::node_of(const Claim& claim, const State& state) const {
  const TimeLevel& now = state.now();
  const Index node = claim.face_nodes[claim.place];
  const Vec normal = outward_normal(tangent_at(claim.face_nodes, claim.place, now.positions));
  const bool is_sampled = !state.wall_velocities.empty() && !space_.motion.follows_unknowns(node);
  const Vec velocity = (is_sampled ? state.wall_velocities : state.mesh_velocities)[node];
  return {{now.positions[node], now.time, 0, normal},
          space_.motion.slides(node) ? Vec{} : velocity};
}

void BoundaryValues::update(const State& state, Constraints& constraints) {
  for (const Index value : fixed_) sums_[value] = 0;
  space_.ranks.together([&] {
    for (const Claim& claim : component_claims_) {
      sums_[claim.value] += value_of(claim.priority, node_of(claim, state));
    }
  });
  space_.layout.halo().sum(sums_);
  for (const Index value : fixed_) constraints.offset(value) = sums_[value] / counts_[value];
  if (!any_normals_) return;

  const NormalSums sums = sum_normals(&state);
  for (const auto& [at, component] : slips_) {
    if (component == Slip::both) {
      const Vec value = sums.solve(at, {sums.target_x[at], sums.target_y[at]});
      for (int axis = 0; axis < 2; ++axis) constraints.offset(at + axis) = value[axis];
    } else {
      const Vec normal = sums.normal(at);
      constraints.offset(at + component) = sums.flux[at] / normal[component];
      constraints.first_master(at + component).weight = -normal[1 - component] / normal[component];
    }
  }
}

}  // namespace runnel
