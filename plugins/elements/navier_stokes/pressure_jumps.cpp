#include "pressure_jumps.hpp"

#include <algorithm>

#include "runnel/toolkit/boundary_faces.hpp"
#include "runnel/toolkit/face_geometry.hpp"
#include "runnel/toolkit/fluids.hpp"
#include "runnel/toolkit/neighbours.hpp"

namespace runnel::flow {

std::vector<Face> border_with_other_fluids(const Context& context, const Fluid& fluid) {
  if (context.all<Fluid>().size() == 1) return {};
  const CoarseMesh& mesh = context.coarse_mesh();
  const Neighbours& neighbours = context.neighbours();
  const std::vector<const Fluid*> fluids = fluids_by_cell(context);
  std::vector<Face> border;
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    for (int side = 0; side < side_count(mesh.cells.shapes[cell]) && fluids[cell] == &fluid;
         ++side) {
      const Index beyond = neighbours.across({cell, side}).cell;
      if (beyond != none && fluids[beyond] != nullptr && fluids[beyond] != &fluid &&
          fluids[beyond]->velocity().id == fluid.velocity().id)
        border.push_back({cell, side});
    }
  }
  return border;
}

std::vector<Face> thin_walls(const Context& context, const Field& velocity) {
  const auto is_outer = [](const FixedValues* condition) {
    return std::ranges::includes(condition->on().outer_faces, condition->on().coarse_faces);
  };
  if (std::ranges::all_of(context.all<FixedValues>(), is_outer)) return {};
  std::vector<Face> walls;
  for (const BoundaryFace& face : coarse_boundary_faces(context, context.cells_of(velocity))) {
    const FaceGeometry nodes(context.coarse_mesh(), face.coarse);
    const Vec normal = nodes.central_normal();
    if (face.kind == BoundaryFace::Kind::inner && face.fixes(velocity, normal, normal))
      walls.push_back(face.coarse);
  }
  return walls;
}

}  // namespace runnel::flow
