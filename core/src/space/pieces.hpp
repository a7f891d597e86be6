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

/// The pieces of the domain in which a constraint field, such as the pressure, could have
/// independent additive constants. For a continuous field, cells that share a corner are in the
/// same piece. A field that can jump is also split at the inner boundaries through which the
/// conditions allow no flux.
Pieces pieces_of_field(const Topology& topology, const Physics& physics, const Field& field);

}  // namespace runnel
