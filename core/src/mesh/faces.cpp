#include "runnel/toolkit/faces.hpp"

#include <algorithm>

#include "mesh/face_match.hpp"
#include "runnel/toolkit/neighbours.hpp"

namespace runnel {

std::vector<Face> outer_faces(const CoarseMesh& mesh) {
  const Neighbours neighbours(mesh);
  std::vector<Face> faces;
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    for (int side = 0; side < side_count(mesh.cells.shapes[cell]); ++side) {
      if (neighbours.across({cell, side}).cell == none) faces.push_back({cell, side});
    }
  }
  return faces;
}

std::vector<Face> find_images(const CoarseMesh& mesh, std::span<const Face> faces,
                              std::vector<Face> candidates, Vec shift) {
  // The candidates are sorted along a direction that no boundary is likely to be perpendicular to.
  const auto height = [](Vec point) { return dot(point, {0.8236, 0.5671, 0.3819}); };
  const auto height_of = [&](Face face) { return height(FaceGeometry(mesh, face).centre()); };
  std::ranges::sort(candidates, {}, height_of);
  std::vector<Face> images;
  for (const Face face : faces) {
    const FaceGeometry own(mesh, face);
    const double tolerance = 1e-6 * own.length();
    const double wanted = height(own.centre() + shift);
    const auto first = std::ranges::lower_bound(candidates, wanted - 2 * tolerance, {}, height_of);
    const auto last = std::ranges::upper_bound(candidates, wanted + 2 * tolerance, {}, height_of);
    const auto image = std::find_if(first, last, [&](Face other) {
      return match_faces(own, {mesh, other}, shift).misfit <= tolerance;
    });
    images.push_back(image == last ? Face{} : *image);
  }
  return images;
}

}  // namespace runnel
