#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "runnel/communicator.hpp"
#include "runnel/octree_forest.hpp"
#include "runnel/reference_cell.hpp"

namespace runnel {

/// Leaves are sorted by this: their tree, and where they start along its space-filling curve.
using LeafOrder = std::pair<Index, std::uint64_t>;

/// Works with the paths of leaves, in which each split takes one bit per dimension.
class LeafPaths {
 public:
  explicit LeafPaths(int dimension) : bits_(dimension) {}

  int child_count() const { return 1 << bits_; }
  int max_level() const { return bits_ == 2 ? Leaf::max_level : OctreeForest::max_level; }
  bool is_valid(const Leaf& leaf) const {
    return leaf.level >= 0 && leaf.level <= max_level() && leaf.path >> bits_ * leaf.level == 0;
  }

  Leaf child(const Leaf& leaf, int which) const {
    return {leaf.tree, leaf.level + 1, (leaf.path << bits_) + which};
  }
  Leaf parent(const Leaf& leaf) const { return {leaf.tree, leaf.level - 1, leaf.path >> bits_}; }
  /// The child number of the leaf's ancestor that is `generations` levels up. With 0 generations,
  /// it is that of the leaf itself.
  int child_number(const Leaf& leaf, int generations) const {
    return static_cast<int>((leaf.path >> bits_ * generations) % child_count());
  }

  LeafOrder start_of(const Leaf& leaf) const {
    return {leaf.tree, leaf.path << bits_ * (max_level() - leaf.level)};
  }
  /// The place just past the leaf.
  LeafOrder end_of(const Leaf& leaf) const {
    return start_of({leaf.tree, leaf.level, leaf.path + 1});
  }

 private:
  int bits_;
};

/// The map from a leaf's local coordinates to those of its coarse cell.
AffineMap leaf_map(CellShape shape, const Leaf& leaf);

/// This rank's even share of the unrefined trees.
std::vector<Leaf> root_leaves(Index trees, const Communicator& ranks);

/// Splits every leaf, and shares the result evenly. Collective.
std::vector<Leaf> split_all(std::span<const Leaf> leaves, LeafPaths paths,
                            const Communicator& ranks);

}  // namespace runnel
