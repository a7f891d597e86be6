#pragma once

#include <span>
#include <utility>
#include <vector>

#include "runnel/communicator.hpp"
#include "runnel/forest.hpp"

namespace runnel {

/// From a leaf's local coordinates to its coarse cell's. The middle child of a triangle is turned
/// half round, which is a negative scale.
struct LeafMap {
  LeafMap(CellShape shape, const Leaf& leaf);

  Vec to_coarse(Vec local) const { return origin + scale * local; }
  Vec to_local(Vec coarse) const { return (coarse - origin) / scale; }

  Vec origin;
  double scale = 1;
};

/// Leaves are sorted by this.
using LeafOrder = std::pair<Index, std::uint64_t>;
inline LeafOrder order_of(const Leaf& leaf) { return {leaf.tree, leaf.start()}; }
/// Just past the leaf.
inline LeafOrder end_of(const Leaf& leaf) {
  return order_of({leaf.tree, leaf.level, leaf.path + 1});
}

/// This rank's even share of the unrefined trees.
std::vector<Leaf> root_leaves(Index trees, const Communicator& ranks);
/// Splits every leaf, and shares the result evenly. Collective.
std::vector<Leaf> split_all(std::span<const Leaf> leaves, const Communicator& ranks);

}  // namespace runnel
