#pragma once

#include <vector>

#include "space/discretisation.hpp"

namespace runnel {

/// A state stored leaf by leaf, which does not depend on numbering or on the number of ranks.
/// Positions are left out, since they follow from the leaves, the times and the unknowns.
struct Snapshot {
  std::vector<double> times;  ///< Per level.
  std::vector<double> shape_times;
  std::vector<double> unknowns;  ///< Those off the mesh, by level.
  std::vector<Leaf> leaves;      ///< A contiguous range of the sorted leaves.
  std::size_t width = 0;         ///< Room for the values of one cell.
  std::vector<double> values;    ///< By leaf, then level.
};

/// Room for the values of a cell of any shape: its fields, and then its kept fields.
std::size_t snapshot_width(const Physics& physics, int dimension);

Snapshot take_snapshot(const Discretisation& space, std::span<const TimeLevel> levels);

/// Interpolates a snapshot onto any refinement of the same coarse mesh, and places the nodes at
/// each level. Collective.
std::vector<TimeLevel> restore(const Snapshot& snapshot, const Discretisation& space);

}  // namespace runnel
