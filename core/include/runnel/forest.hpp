#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "runnel/cells.hpp"

namespace runnel {

/// A cell of the refined mesh. Leaves are sorted, and each rank holds a contiguous range of them.
/// The constant and the functions here are for the plane; in 3D a split takes three bits.
struct Leaf {
  static constexpr int max_level = 28;

  Index tree = 0;
  int level = 0;
  /// The child taken at each split, two bits each, with the last split in the lowest bits. For a
  /// quadrilateral the bits are y then x.
  std::uint64_t path = 0;

  Leaf child(int which) const {
    return {tree, level + 1, path << 2U | static_cast<std::uint64_t>(which)};
  }
  Leaf parent() const { return {tree, level - 1, path >> 2U}; }
  /// Where it starts along its tree's space-filling curve.
  std::uint64_t start() const { return path << static_cast<unsigned>(2 * (max_level - level)); }

  friend bool operator==(const Leaf&, const Leaf&) = default;
};

/// The adjacency of the coarse cells, including across periodic boundaries. Each coarse cell is the
/// root of one refinement tree.
struct Connectivity {
  Index tree_count = 0;
  std::vector<Face> neighbours;  ///< Four per tree, by side: a tree and its side, or none.
  std::vector<Index> corners;    ///< Four per tree: a number shared by all that meet there.
};

enum class Mark : std::int8_t { coarsen = -1, keep = 0, refine = 1 };

/// Refines quadrilaterals locally.
class Forest : public Component {
 public:
  static constexpr std::string_view kind = "forests";

  /// Splits leaves marked `refine`, merges four siblings all marked `coarsen`, then splits more
  /// until leaves that touch, even at a corner, differ by at most one level. Returns this rank's
  /// even share of the result. Collective.
  virtual std::vector<Leaf> adapt(const Connectivity& connectivity, std::span<const Leaf> leaves,
                                  std::span<const Mark> marks) = 0;
};

}  // namespace runnel
