#pragma once

#include <array>
#include <type_traits>
#include <vector>

#include "fine_level.hpp"

namespace runnel::multigrid {

/// The finest level as read from a system, with the way to and from the system's rows. Its unknowns
/// have one scale for each component, so that a constant stays a constant.
template <class Part>
struct FineSystem {
  static constexpr int width = std::is_same_v<Part, float> ? 1 : 3;

  SaddlePoint<Part> matrix;
  /// Per own node: the system's rows, or `none`.
  std::vector<std::array<Index, width>> primary_rows{};
  std::vector<Index> constraint_rows{};
  std::vector<float> scales{};  ///< Per row: the level's unknown over the system's.
  float sign = 1;               ///< A factor for the equations of the constraints.
  /// The entries of the unknowns off the mesh, if the level lacks them. It has the system's rows,
  /// and the places of `unknowns`. Otherwise it has no rows.
  SparseRows<float> extra{};
  Nodes unknowns;
};

// Both are collective. The first `on_mesh` components are those of fields.
FineSystem<float> read_whole(const LinearSystem& system, int on_mesh, const Communicator& ranks);
FineSystem<Slots<4>> read_split(const LinearSystem& system, SplitMatrix split,
                                const Communicator& ranks);

}  // namespace runnel::multigrid
