#include "mesh/mesh_motion.hpp"

#include <algorithm>

#include "runnel/toolkit/coarse_map.hpp"

namespace runnel {

MeshMotion::MeshMotion(NodeUpdate* update, const CoarseMesh& coarse, LocalMesh& mesh,
                       double start_time, bool has_unknowns, const Communicator& ranks)
    : update_(update), mesh_(mesh) {
  const Instant start{start_time};
  const CoarseMap map(coarse);
  for (const CellPoint& origin : mesh.origins) {
    mesh.start_positions.push_back(map(origin, coarse.positions, start));
  }
  if (update != nullptr) {
    moving_ = placed_ = update->attach(mesh.origins);
    for (const HangingNode& hanging : mesh.hanging_nodes) moving_.push_back(hanging.node);
  }
  place(start, mesh.start_positions);
  if (update == nullptr || !has_unknowns) return;
  const Table<Sensitivity> table = sensitivities(start);
  for (Index node = 0; node < table.size(); ++node)
    follows_unknowns_.push_back(!table[node].empty());
  coupled_ = ranks.any(!table.items.empty());
}

void MeshMotion::place(const Instant& instant, std::span<Vec> positions) const {
  if (update_ != nullptr) update_->place(instant, placed_, positions);
  for (const auto& [node, masters, weights] : mesh_.hanging_nodes) {
    positions[node] = weights[0] * positions[masters[0]] + weights[1] * positions[masters[1]] +
                      weights[2] * positions[masters[2]];
  }
}

Table<Sensitivity> MeshMotion::sensitivities(const Instant& instant) const {
  std::vector<bool> is_placed(mesh_.origins.size());
  for (const Index node : placed_) is_placed[node] = true;
  std::vector<const HangingNode*> hangs(mesh_.origins.size());
  for (const HangingNode& hanging : mesh_.hanging_nodes) hangs[hanging.node] = &hanging;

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
    if (const HangingNode* hanging = hangs[node]) {
      for (int k = 0; k < 3; ++k) add(hanging->masters[k], hanging->weights[k]);
    } else {
      add(node, 1);
    }
    table.end_row();
  }
  return table;
}

}  // namespace runnel
