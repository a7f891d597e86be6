#include "runnel/toolkit/faces.hpp"

#include <algorithm>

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

std::vector<Face> find_images(const CoarseMesh& mesh, std::span<const Face> faces,
                              std::vector<Face> candidates, Vec shift) {
  // Sorted along a direction that no boundary is likely to be square to.
  const auto height = [](Vec point) { return dot(point, {0.8236, 0.5671}); };
  const auto height_of = [&](Face face) {
    return height(mesh.positions[mesh.cells.face_nodes(face)[2]]);
  };
  std::ranges::sort(candidates, {}, height_of);
  std::vector<Face> images;
  for (const Face face : faces) {
    const auto nodes = mesh.cells.face_nodes(face);
    const double tolerance = 1e-6 * norm(mesh.positions[nodes[1]] - mesh.positions[nodes[0]]);
    const auto is_image = [&](Face other) {
      const auto meet = [&](int own, int theirs) {
        return norm(mesh.positions[nodes[own]] + shift -
                    mesh.positions[mesh.cells.face_nodes(other)[theirs]]) <= tolerance;
      };
      return meet(2, 2) && meet(0, 1) && meet(1, 0);
    };
    const double wanted = height(mesh.positions[nodes[2]] + shift);
    const auto first = std::ranges::lower_bound(candidates, wanted - 2 * tolerance, {}, height_of);
    const auto last = std::ranges::upper_bound(candidates, wanted + 2 * tolerance, {}, height_of);
    const auto image = std::find_if(first, last, is_image);
    images.push_back(image == last ? Face{} : *image);
  }
  return images;
}

}  // namespace runnel
