#pragma once

#include "runnel/mesh.hpp"

namespace runnel {

/// In the plane, a curved wall can bulge right through a thin cell beside it, as in a boundary
/// layer, and so turn it inside out. This bends the layers of cells behind such a wall along with
/// it. Corners and named faces stay where they are, and a mesh with no such cell is not changed.
/// Returns how many faces were bent.
int bend_thin_cells(CoarseMesh& mesh);

}  // namespace runnel
