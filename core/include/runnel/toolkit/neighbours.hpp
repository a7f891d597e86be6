#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "runnel/toolkit/face_geometry.hpp"

namespace runnel {

/// The face adjacency of a coarse mesh.
class Neighbours {
 public:
  /// The mesh must outlive this.
  explicit Neighbours(const CoarseMesh& mesh);
  /// The same face as the cell beyond it sees it, or its periodic image. On the boundary of the
  /// domain, its cell is `none`.
  Face across(Face face) const { return across_[slot(face)]; }
  bool is_periodic(Face face) const { return is_periodic_[slot(face)]; }
  /// Takes the local coordinates and the nodes of a face to those of the face across it, which must
  /// exist.
  const ReferenceCell::Symmetry& orientation(Face face) const;
  /// For each node of a face: the same node, or its periodic image.
  FaceNodes facing_nodes(Face face) const;

 private:
  Index slot(Face face) const { return sides_ * face.cell + face.side; }

  const CoarseMesh& mesh_;
  int sides_;  ///< The largest number of sides of any cell.
  std::vector<Face> across_;
  std::vector<bool> is_periodic_;
};

/// Groups the numbers below a count into sets, by joining pairs (union-find).
class DisjointSets {
 public:
  explicit DisjointSets(Index count) : parents_(count) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }
  /// The least number in the same set.
  Index least(Index member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }
  void join(Index one, Index other) {
    const auto [low, high] = std::minmax({least(one), least(other)});
    parents_[high] = low;
  }

 private:
  std::vector<Index> parents_;
};

}  // namespace runnel
