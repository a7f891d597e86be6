// The derivatives of fixed values with respect to the unknowns that move the boundary.

#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "runnel/toolkit/difference.hpp"
#include "space/boundary_values.hpp"

namespace runnel {
namespace {

/// The derivative of a slip rule, as its sums change at the rate `slope`.
SlipNode::Rule rule_derivative(const SlipNode& node, const SlipSums& sums, const SlipSums& slope,
                               double step) {
  const auto parts = central_difference(
      [&](double change) {
        SlipSums changed = sums;
        for (std::size_t k = 0; k < sums.size(); ++k) changed[k] += change * slope[k];
        const auto [offsets, weights] = node.rule(changed);
        return std::array{offsets, weights[0], weights[1], weights[2]};
      },
      step);
  return {parts[0], {parts[1], parts[2], parts[3]}};
}

}  // namespace

/// Gathers the slopes from the faces of all ranks, since the faces around one value may be on
/// several ranks.
std::vector<BoundaryValues::Slope> BoundaryValues::slopes(const State& state,
                                                          const Table<Sensitivity>& by_node,
                                                          std::span<const double> ids) const {
  std::vector<Slope> result;
  const auto add = [&](const Claim& claim, int moved, std::span<const Sensitivity> motions) {
    const double step =
        1e-5 * FaceGeometry(space_.cells(), state.now().positions, claim.face).length();
    std::array<SlipSums, 3> by_axis{};
    for (int axis = 0; axis < space_.mesh.local.dimension; ++axis) {
      by_axis[axis] = central_difference(
          [&](double shift) {
            return contribution(claim, state, moved, shift * AffineMap().axes[axis]);
          },
          step);
    }
    for (const auto& [unknown, motion] : motions) {
      result.push_back({static_cast<GlobalIndex>(ids[claim.value]),
                        unknown,
                        claim.is_normal,
                        step / norm(motion),
                        {}});
      for (std::size_t k = 0; k < SlipSums().size(); ++k)
        result.back().of_contribution[k] =
            dot({by_axis[0][k], by_axis[1][k], by_axis[2][k]}, motion);
    }
  };
  space_.ranks.together([&] {
    for (const auto* claims : {&component_claims_, &normal_claims_}) {
      for (const Claim& claim : *claims) {
        const FaceNodes nodes = nodes_of(space_.cells(), claim.face);
        for (int moved = 0; moved < nodes.size(); ++moved) {
          if (!by_node[nodes[moved]].empty()) add(claim, moved, by_node[nodes[moved]]);
        }
      }
    }
  });
  return joined(space_.ranks.share(result));
}

BoundaryValues::Derivatives BoundaryValues::derivatives(const State& state,
                                                        const Table<Sensitivity>& by_node) const {
  const ValueLayout& layout = space_.layout;
  std::vector<double> ids(layout.size());
  std::iota(ids.begin(), ids.end(), static_cast<double>(space_.ranks.total_before(layout.owned())));
  layout.halo().fill_ghosts(ids);
  std::map<GlobalIndex, Index> fixed;
  for (const Index value : fixed_) fixed[static_cast<GlobalIndex>(ids[value])] = value;
  std::map<GlobalIndex, std::size_t> slips;
  for (std::size_t i = 0; i < slips_.size(); ++i)
    slips[static_cast<GlobalIndex>(ids[slips_[i].first_value])] = i;
  const std::vector<SlipSums> sums =
      any_normals_ ? sum_slips(first_slip_values_, &state) : std::vector<SlipSums>();

  Derivatives result;
  auto& entries = result.entries;
  const Index off_mesh = layout.first_off_mesh();
  for (const auto& [id, unknown, is_normal, step, slope] : slopes(state, by_node, ids)) {
    if (!is_normal && fixed.contains(id))
      entries[{fixed[id], off_mesh + unknown}] += slope[0] / counts_[fixed[id]];
    if (!is_normal || !slips.contains(id)) continue;
    const auto& [first, node] = slips_[slips[id]];
    const auto [offsets, weights] =
        rule_derivative(node, sums[slips[id]], slope, std::isfinite(step) ? step : 1);
    for (int k = 0; k < 3; ++k) {
      if (!node.determines(k)) continue;
      double& entry = entries[{first + k, off_mesh + unknown}] += offsets[k];
      for (int master = 0; master < space_.mesh.local.dimension; ++master) {
        if (node.determines(master)) continue;
        entry += weights[k][master] * state.now().values[first + master];
        result.turns.push_back({first + k, first + master, unknown, weights[k][master]});
      }
    }
  }

  if (space_.has_displacement()) add_displacement_slopes(state, result);
  return result;
}

/// Differentiates a fixed value with respect to the displacement of its own node only. The
/// displacements of neighbouring nodes could only rotate the normal, and a boundary does not rotate
/// unless a solid or a free surface moves it.
void BoundaryValues::add_displacement_slopes(const State& state, Derivatives& result) const {
  std::vector<bool> is_displaced(space_.mesh.local.origins.size());
  for (const Index node : space_.motion.displaced_nodes()) is_displaced[node] = true;
  for (int axis = 0; axis < space_.mesh.local.dimension; ++axis) {
    std::vector<double> slopes(space_.layout.size());
    space_.ranks.together([&] {
      for (const Claim& claim : component_claims_) {
        const auto shifted = [&](double shift) {
          return contribution(claim, state, claim.place, shift * AffineMap().axes[axis])[0];
        };
        const FaceGeometry face(space_.cells(), state.now().positions, claim.face);
        slopes[claim.value] += central_difference(shifted, 1e-5 * face.length());
      }
    });
    space_.layout.halo().sum(slopes);
    for (Index node = 0; node < size_of(is_displaced); ++node) {
      for (const Field& field : space_.physics.fields) {
        if (!is_displaced[node] || field.id == space_.physics.displacement) continue;
        for (int component = 0; component < field.size(); ++component) {
          const Index value =
              space_.layout.at_site(space_.mesh.site_of_node[node], field, component);
          if (value != none && priorities_[value] > 0 && counts_[value] > 0)
            result.entries[{value, space_.displacement_at(node) + axis}] =
                slopes[value] / counts_[value];
        }
      }
    }
  }
}

Table<Link> BoundaryValues::Derivatives::table(Index values) const {
  Table<Link> result;
  auto next = entries.begin();
  for (Index value = 0; value < values; ++value) {
    for (; next != entries.end() && next->first.first == value; ++next)
      result.items.push_back({next->first.second, next->second});
    result.end_row();
  }
  return result;
}

}  // namespace runnel
