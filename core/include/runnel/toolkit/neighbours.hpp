#pragma once

#include <numeric>
#include <vector>

#include "runnel/mesh.hpp"

namespace runnel {

/// Says which face of a coarse mesh lies against which.
class Neighbours {
 public:
  explicit Neighbours(const CoarseMesh& mesh);
  /// The same face as the cell beyond it sees it, or its periodic image. On the boundary of the
  /// domain, its cell is `none`.
  Face across(Face face) const { return across_[slot(face)]; }
  bool is_periodic(Face face) const { return is_periodic_[slot(face)]; }

 private:
  Index slot(Face face) const { return sides_ * face.cell + face.side; }

  int sides_ = 4;  ///< The most that a cell has.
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
