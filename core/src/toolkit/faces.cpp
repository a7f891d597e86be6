#include "runnel/toolkit/faces.hpp"

namespace runnel {

std::vector<Face> outer_faces(const CoarseMesh& mesh) {
  std::vector<Face> faces;
  std::vector<int> uses(mesh.positions.size());
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    for (int side = 0; side < side_count(mesh.cells.shapes[cell]); ++side) {
      if (uses[mesh.cells.face_nodes({cell, side})[2]]++ == 0) faces.push_back({cell, side});
    }
  }
  for (const auto& pair : mesh.periodic_faces) {
    for (const Face face : pair) ++uses[mesh.cells.face_nodes(face)[2]];
  }
  std::erase_if(faces, [&](Face face) { return uses[mesh.cells.face_nodes(face)[2]] > 1; });
  return faces;
}

bool is_image(const CoarseMesh& mesh, Face face, Face image, Vec shift) {
  const auto nodes = mesh.cells.face_nodes(face);
  const auto images = mesh.cells.face_nodes(image);
  const double tolerance = 1e-6 * norm(mesh.positions[nodes[1]] - mesh.positions[nodes[0]]);
  const auto meet = [&](int own, int theirs) {
    return norm(mesh.positions[nodes[own]] + shift - mesh.positions[images[theirs]]) <= tolerance;
  };
  return meet(2, 2) && meet(0, 1) && meet(1, 0);
}

}  // namespace runnel
