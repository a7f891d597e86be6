// How fixed values follow a boundary that unknowns move.

#include <algorithm>
#include <map>
#include <numeric>

#include "runnel/toolkit/basis.hpp"
#include "space/boundary_values.hpp"

namespace runnel {

BoundaryValues::Shares BoundaryValues::share_of(const Claim& claim, bool is_normal,
                                                const State& state, int moved, Vec shift) const {
  std::array<Vec, 3> face;
  for (int k = 0; k < 3; ++k) face[k] = state.now().positions[claim.face_nodes[k]];
  face[moved] += shift;
  const Vec tangent = side_tangent(face, along_face[claim.place]);
  const Vec normal = outward_normal(tangent);
  BoundaryNode node = node_of(claim, state);
  node.at.position = face[claim.place];
  node.at.normal = normal;
  if (moved == claim.place && !space_.motion.slides(claim.face_nodes[moved]))
    node.velocity += state.rate_weight() * shift;
  const double value = value_of(claim.priority, node);
  if (!is_normal) return {value};
  const double* field = &state.now().values[claim.value];
  const double excess = dot(normal, {field[0], field[1]}) - value;
  return {norm(tangent) * excess, normal.x * excess, normal.y * excess, tangent.y, -tangent.x};
}

/// From the faces of all ranks, since a value's faces may lie on several.
std::vector<BoundaryValues::Slope> BoundaryValues::slopes_of_shares(
    const State& state, const Table<Sensitivity>& by_node, std::span<const double> ids) const {
  std::vector<Slope> slopes;
  const auto add = [&](const Claim& claim, bool is_normal, int moved) {
    const auto parts = by_node[claim.face_nodes[moved]];
    if (parts.empty()) return;
    const std::vector<Vec>& positions = state.now().positions;
    const double step =
        1e-5 * norm(positions[claim.face_nodes[1]] - positions[claim.face_nodes[0]]);
    std::array<Vec, Shares().size()> gradients;
    for (int axis = 0; axis < 2; ++axis) {
      Vec shift;
      shift[axis] = step;
      const auto ahead = share_of(claim, is_normal, state, moved, shift);
      const auto behind = share_of(claim, is_normal, state, moved, -1 * shift);
      for (std::size_t k = 0; k < gradients.size(); ++k)
        gradients[k][axis] = (ahead[k] - behind[k]) / (2 * step);
    }
    for (const auto& [unknown, motion] : parts) {
      slopes.push_back({static_cast<GlobalIndex>(ids[claim.value]), unknown, is_normal, {}});
      for (std::size_t k = 0; k < gradients.size(); ++k)
        slopes.back().of_shares[k] = dot(gradients[k], motion);
    }
  };
  space_.ranks.together([&] {
    for (int moved = 0; moved < 3; ++moved) {
      for (const Claim& claim : component_claims_) add(claim, false, moved);
      for (const Claim& claim : normal_claims_) add(claim, true, moved);
    }
  });
  return joined(space_.ranks.share(slopes));
}

BoundaryValues::Derivatives BoundaryValues::derivatives(const State& state,
                                                        const Table<Sensitivity>& by_node) const {
  const ValueLayout& layout = space_.layout;
  std::vector<double> ids(layout.size());
  std::iota(ids.begin(), ids.end(), static_cast<double>(space_.ranks.total_before(layout.owned())));
  layout.halo().fill_ghosts(ids);
  std::map<GlobalIndex, Index> fixed;
  for (const Index value : fixed_) fixed[static_cast<GlobalIndex>(ids[value])] = value;
  std::map<GlobalIndex, Slip> slips;
  for (const Slip& slip : slips_) slips[static_cast<GlobalIndex>(ids[slip.first_value])] = slip;
  const NormalSums sums = any_normals_ ? sum_normals(&state) : NormalSums();

  Derivatives result;
  std::map<std::pair<Index, Index>, double> entries;  // By value and unknown.
  for (const auto& [id, unknown, is_normal, slope] : slopes_of_shares(state, by_node, ids)) {
    if (!is_normal && fixed.contains(id))
      entries[{fixed[id], unknown}] += slope[0] / counts_[fixed[id]];
    if (!is_normal || !slips.contains(id)) continue;
    const auto [at, component] = slips[id];
    if (component == Slip::both) {
      const Vec change = sums.solve(at, {slope[1], slope[2]});
      for (int axis = 0; axis < 2; ++axis) entries[{at + axis, unknown}] -= change[axis];
    } else {
      const Vec normal = sums.normal(at);
      const int other = 1 - component;
      entries[{at + component, unknown}] -= slope[0] / normal[component];
      result.turns.push_back(
          {at + component, at + other, unknown,
           (normal[other] * slope[3 + component] / normal[component] - slope[3 + other]) /
               normal[component]});
    }
  }
  Table<Link>& table = result.of_values;
  auto next = entries.begin();
  for (Index value = 0; value < layout.size(); ++value) {
    for (; next != entries.end() && next->first.first == value; ++next)
      table.items.push_back({next->first.second, next->second});
    table.end_row();
  }
  return result;
}

}  // namespace runnel
