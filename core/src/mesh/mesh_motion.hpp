#pragma once

#include <span>
#include <vector>

#include "base/table.hpp"
#include "runnel/communicator.hpp"
#include "runnel/node_update.hpp"

namespace runnel {

/// Places all nodes of one mesh: by the node update, and then the hanging ones by their masters.
class MeshMotion {
 public:
  /// The mesh's start positions must be those of its geometry. Those of the nodes that the update
  /// moves, and of hanging nodes, are corrected. `update` may be null. If there is a displacement
  /// field, it moves all the other nodes. Collective.
  MeshMotion(NodeUpdate* update, LocalMesh& mesh, double start_time, bool has_unknowns,
             bool has_displacement, const Communicator& ranks);

  bool moves() const { return update_ != nullptr || coupled_; }
  /// Whether unknowns move any node, on any rank.
  bool is_coupled() const { return coupled_; }
  std::span<const Index> moving_nodes() const { return moving_; }
  /// Those that the node update places.
  std::span<const Index> placed_nodes() const { return placed_; }
  /// The nodes that a displacement field places: all that are neither hanging nor placed by the
  /// node update.
  std::span<const Index> displaced_nodes() const { return displaced_; }
  bool slides(Index node) const { return update_ != nullptr && update_->slides(node); }
  bool follows_unknowns(Index node) const { return coupled_ && follows_unknowns_[node]; }

  /// `positions` must hold the positions of the nodes that do not move.
  void place(const Instant& instant, std::span<Vec> positions) const;
  /// d(position)/d(unknown), with a row for each node. An unknown appears at most once in a row.
  Table<Sensitivity> sensitivities(const Instant& instant) const;

 private:
  NodeUpdate* update_;
  const LocalMesh& mesh_;
  std::vector<Index> placed_;
  std::vector<Index> displaced_;
  std::vector<Index> moving_;
  std::vector<bool> follows_unknowns_;
  bool coupled_ = false;
};

}  // namespace runnel
