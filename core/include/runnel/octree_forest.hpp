#pragma once

#include <span>
#include <vector>

#include "runnel/forest.hpp"

namespace runnel {

/// How hexahedra touch, across periodic boundaries too. Corners, edges and sides are numbered as in
/// `ReferenceCell`.
struct OctreeConnectivity {
  Index tree_count = 0;
  std::vector<Face> neighbours;  ///< Six per tree: a tree and its side, or none.
  /// Four per side: for each of the side's corners, the neighbour's corner that it meets.
  std::vector<int> facing_corners;
  /// Twelve per tree. Edges that coincide have the same value of number / 2. If they also have the
  /// same direction, they have the same number.
  std::vector<Index> edges;
  std::vector<Index> corners;  ///< Eight per tree: a number shared by all that meet there.
};

/// Optional interface of a `Forest` that can refine hexahedra.
class OctreeForest {
 public:
  static constexpr int max_level = 18;

  virtual ~OctreeForest() = default;
  /// As `Forest::adapt`, with eight siblings. A leaf's path has three bits for each split: z, y, x.
  virtual std::vector<Leaf> adapt_octrees(const OctreeConnectivity& connectivity,
                                          std::span<const Leaf> leaves,
                                          std::span<const Mark> marks) = 0;
};

}  // namespace runnel
