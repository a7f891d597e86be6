#include "assembly/cell_check.hpp"

#include <fmt/core.h>

namespace runnel {

void require_valid_cells(const Discretisation& space, const CellBatches& cells, const State& state,
                         CellsToCheck which, Status status) {
  space.ranks.together([&] {
    const auto found = cells.find_inversion(which == CellsToCheck::moving);
    if (!found) return;
    CellState cell;
    PointState point;
    space.load(state, found->cell, cell);
    cell.sample(found->local, point);
    const LocalMesh& mesh = space.mesh.local;
    const char* advice = which == CellsToCheck::moving
                             ? "Look for walls that cross, or a mesh too coarse for its curves; "
                               "otherwise try another node_update."
                             : "Look for walls that cross, or for a curved wall beside cells that "
                               "are too long or too thin for its curvature.";
    throw Error(
        status,
        fmt::format("the mesh is inverted at t = {}: {}cell {} is inside out at {}. {}",
                    to_text(state.now().time), mesh.levels[found->cell] > 0 ? "a part of " : "",
                    mesh.coarse_cells[found->cell], to_text(point.position), advice));
  });
}

}  // namespace runnel
