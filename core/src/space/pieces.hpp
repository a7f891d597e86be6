#pragma once

#include <set>
#include <vector>

#include "mesh/topology.hpp"
#include "space/physics.hpp"

namespace runnel {

/// A division of the coarse mesh into connected pieces.
struct Pieces {
  Index count = 0;
  std::vector<Index> of_cell;  ///< It is `none` outside a field's region.
};

/// Cells are in one piece if a path through faces, periodic ones included, joins them.
Pieces pieces_of_mesh(const Topology& topology);

/// The pieces to each of which a constant of its own could be added in a constraint field. A
/// continuous field ties together all cells that share a corner. One that can jump is also cut
/// by the lines inside the mesh through which conditions allow no flux.
Pieces pieces_of_field(const Topology& topology, const Physics& physics, const Field& field);

}  // namespace runnel
