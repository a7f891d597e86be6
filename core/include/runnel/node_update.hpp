#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "runnel/curve.hpp"
#include "runnel/local_mesh.hpp"

namespace runnel {

/// Moves the mesh. A node's position depends only on its origin in the coarse mesh and on the
/// instant, so any node can be placed at any time level, on any rank, and after any refinement.
/// The core makes hanging nodes follow their masters.
class NodeUpdate : public Component {
 public:
  static constexpr std::string_view kind = "node_updates";

  /// Prepares to place these nodes, forgetting earlier ones. Returns the indices of those that it
  /// moves; the others do not move.
  virtual std::vector<Index> attach(std::span<const CellPoint> origins) = 0;
  /// Sets `positions[node]` for each of `nodes`, a subset of what `attach` returned.
  virtual void place(const Instant& instant, std::span<const Index> nodes,
                     std::span<Vec> positions) = 0;
  /// Whether a node only slides along a boundary that is itself at rest.
  virtual bool slides(Index /*node*/) const { return false; }
  /// Appends d(position)/d(unknown) for each unknown that moves the node. It must list the same
  /// unknowns at every instant.
  virtual void add_sensitivities(const Instant& /*instant*/, Index /*node*/,
                                 std::vector<Sensitivity>& /*sensitivities*/) {}
};

}  // namespace runnel
