#include "assembly/cell_check.hpp"

#include <fmt/core.h>

namespace runnel {
namespace {

void require_axis(const Discretisation& space, const State& state, Status status) {
  const std::vector<Vec>& positions = state.now().positions;
  const double rounding = 100 * space.axis_tolerance;
  const auto refuse = [&](const char* fault, Vec position) {
    throw Error(
        status,
        fmt::format("the mesh {} the axis at t = {}, and has a node at {}. In an axisymmetric "
                    "case, nodes on y = 0 must stay there, and all others above.",
                    fault, to_text(state.now().time), to_text(position)));
  };
  for (const Vec& position : positions) {
    if (position.y < -rounding) refuse("crosses", position);
  }
  for (const Index node : space.axis_nodes) {
    if (positions[node].y > rounding) refuse("leaves", positions[node]);
  }
}

}  // namespace

void require_valid_cells(const Discretisation& space, const CellBatches& cells, const State& state,
                         CellsToCheck which, Status status) {
  space.ranks.together([&] {
    if (space.physics.is_axisymmetric) require_axis(space, state, status);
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
