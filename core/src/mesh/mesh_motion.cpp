#include "mesh/mesh_motion.hpp"

#include <algorithm>
#include <numeric>

#include "mesh/refined_mesh.hpp"

namespace runnel {

MeshMotion::MeshMotion(NodeUpdate* update, LocalMesh& mesh, double start_time, bool has_unknowns,
                       bool has_displacement, const Communicator& ranks)
    : update_(update), mesh_(mesh) {
  const Instant start{start_time};
  if (update != nullptr) {
    moving_ = placed_ = update->attach(mesh.origins);
    each_hanging_node(mesh, [&](Index node, auto /*links*/) { moving_.push_back(node); });
  }
  place(start, mesh.start_positions);
  if ((update == nullptr || !has_unknowns) && !has_displacement) return;
  const Table<Sensitivity> table = sensitivities(start);
  for (Index node = 0; node < table.size(); ++node)
    follows_unknowns_.push_back(!table[node].empty());
  coupled_ = ranks.any(!table.items.empty()) || has_displacement;
  if (!has_displacement) return;

  std::vector<bool> is_taken(mesh.origins.size());
  for (const Index node : placed_) is_taken[node] = true;
  each_hanging_node(mesh, [&](Index node, auto /*links*/) {
    is_taken[node] = true;
    follows_unknowns_[node] = true;
  });
  moving_.resize(mesh.origins.size());
  std::iota(moving_.begin(), moving_.end(), 0);
  for (const Index node : moving_) {
    if (is_taken[node]) continue;
    displaced_.push_back(node);
    follows_unknowns_[node] = true;
  }
}

void MeshMotion::place(const Instant& instant, std::span<Vec> positions) const {
  if (update_ != nullptr) update_->place(instant, placed_, positions);
  each_hanging_node(mesh_, [&](Index node, auto links) {
    Vec sum;
    for (const auto& link : links) sum += link.weight * positions[link.master];
    positions[node] = sum;
  });
}

Table<Sensitivity> MeshMotion::sensitivities(const Instant& instant) const {
  std::vector<bool> is_placed(mesh_.origins.size());
  for (const Index node : placed_) is_placed[node] = true;
  std::vector<std::span<const LocalMesh::HangingLink>> links_of(mesh_.origins.size());
  each_hanging_node(mesh_, [&](Index node, auto links) { links_of[node] = links; });

  Table<Sensitivity> table;
  std::vector<Sensitivity> found;
  const auto add = [&](Index node, double weight) {
    found.clear();
    if (is_placed[node]) update_->add_sensitivities(instant, node, found);
    for (const Sensitivity& part : found) {
      const auto old = std::ranges::find(table.items.begin() + table.starts.back(),
                                         table.items.end(), part.unknown, &Sensitivity::unknown);
      Sensitivity& sum =
          old != table.items.end() ? *old : table.items.emplace_back(Sensitivity{part.unknown, {}});
      sum.derivative += weight * part.derivative;
    }
  };
  for (Index node = 0; node < mesh_.node_count(); ++node) {
    if (links_of[node].empty()) add(node, 1);
    for (const auto& link : links_of[node]) add(link.master, link.weight);
    table.end_row();
  }
  return table;
}

}  // namespace runnel
