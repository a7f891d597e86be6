#include "distortion.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

/// The edges' lengths are taken relative to those at the start, so slender cells are not penalised.
double quality_at(const ShapeFunctions& corner, std::span<const Index> nodes,
                  std::span<const Vec> now, std::span<const Vec> start) {
  std::array<std::array<Vec, 3>, 2> edges{};  // Now, and at the start.
  for (int i = 0; i < corner.size; ++i) {
    if (corner.gradients[i] == Vec{}) continue;
    for (int k = 0; k < corner.dimension; ++k) {
      edges[0][k] += corner.gradients[i][k] * now[nodes[i]];
      edges[1][k] += corner.gradients[i][k] * start[nodes[i]];
    }
  }
  double stretch = 0;  // Its mean square.
  for (int k = 0; k < corner.dimension; ++k)
    stretch += dot(edges[0][k], edges[0][k]) / dot(edges[1][k], edges[1][k]) / corner.dimension;
  const auto volume = [&](const std::array<Vec, 3>& spanning) {
    return corner.dimension == 2 ? cross_z(spanning[0], spanning[1])
                                 : dot(spanning[0], cross(spanning[1], spanning[2]));
  };
  if (!(volume(edges[1]) > 0)) return 1;  // The corner was flat or pinched from the start.
  return volume(edges[0]) / volume(edges[1]) /
         (corner.dimension == 2 ? stretch : stretch * std::sqrt(stretch));
}

}  // namespace

Distortion worst_distortion(const Solution& solution) {
  const LocalMesh& mesh = solution.mesh();
  Distortion worst;
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    const CellShape shape = mesh.cells.shapes[cell];
    const auto corners = functions_at_nodes(shape, Space::quadratic);
    for (int k = 0; k < corner_count(shape); ++k) {
      const double quality =
          quality_at(corners[k], mesh.cells[cell], solution.positions(), mesh.start_positions);
      if (quality < worst.quality) worst = {quality, solution.positions()[mesh.cells[cell][k]]};
    }
  }
  return std::ranges::min(joined(solution.ranks().share(std::vector{worst})), {},
                          &Distortion::quality);
}

}  // namespace runnel
