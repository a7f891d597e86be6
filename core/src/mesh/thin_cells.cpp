#include "mesh/thin_cells.hpp"

#include <algorithm>
#include <deque>
#include <set>

#include "runnel/toolkit/neighbours.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

Vec chord_of(const CoarseMesh& mesh, Face face) {
  const auto [start, end, middle] = mesh.cells.face_nodes(face);
  return mesh.positions[end] - mesh.positions[start];
}

/// From the middle of a face's chord to its middle node.
Vec bend_of(const CoarseMesh& mesh, Face face) {
  const auto [start, end, middle] = mesh.cells.face_nodes(face);
  return mesh.positions[middle] - (mesh.positions[start] + mesh.positions[end]) / 2;
}

Face most_bent_face(const CoarseMesh& mesh, Index cell) {
  Face most{cell, 0};
  for (int side = 1; side < side_count(mesh.cells.shapes[cell]); ++side) {
    if (norm(bend_of(mesh, {cell, side})) > norm(bend_of(mesh, most))) most.side = side;
  }
  return most;
}

/// The least Jacobian determinant at the cell's nodes, over the largest.
double jacobian_ratio(const CoarseMesh& mesh, Index cell) {
  const CellShape shape = mesh.cells.shapes[cell];
  std::vector<Vec> nodes;
  for (const Index node : mesh.cells[cell]) nodes.push_back(mesh.positions[node]);
  std::vector<double> determinants;
  for (int node = 0; node < node_count(shape); ++node) {
    const ShapeFunctions basis(shape, Space::quadratic, local_coordinates(shape, node));
    determinants.push_back(CellMap(basis, nodes).determinant());
  }
  return std::ranges::min(determinants) / std::abs(std::ranges::max(determinants));
}

/// Puts a quadrilateral's centre node where its sides suggest.
void recentre(CoarseMesh& mesh, Index cell) {
  if (mesh.cells.shapes[cell] != CellShape::quadrilateral) return;
  const auto nodes = mesh.cells[cell];
  Vec centre;
  for (int k = 0; k < 4; ++k)
    centre += mesh.positions[nodes[4 + k]] / 2 - mesh.positions[nodes[k]] / 4;
  mesh.positions[nodes.back()] = centre;
}

}  // namespace

int bend_thin_cells(CoarseMesh& mesh) {
  if (mesh.dimension != 2) return 0;
  std::deque<Index> waiting;
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    const Face face = most_bent_face(mesh, cell);
    const Vec chord = chord_of(mesh, face);
    const bool is_curved = std::abs(cross_z(chord, bend_of(mesh, face))) > 1e-9 * dot(chord, chord);
    if (is_curved && jacobian_ratio(mesh, cell) < -1e-5) waiting.push_back(cell);
  }
  if (waiting.empty()) return 0;

  const Neighbours neighbours(mesh);
  std::set<Face> settled;
  for (const Boundary& boundary : mesh.boundaries)
    settled.insert(boundary.faces.begin(), boundary.faces.end());
  int bent = 0;
  for (; !waiting.empty(); waiting.pop_front()) {
    const Index cell = waiting.front();
    recentre(mesh, cell);
    if (jacobian_ratio(mesh, cell) > 0.4) continue;
    const Face model = most_bent_face(mesh, cell);
    const Vec model_chord = chord_of(mesh, model);
    for (int side = 0; side < side_count(mesh.cells.shapes[cell]); ++side) {
      const Face face{cell, side};
      const Face across = neighbours.across(face);
      const Vec chord = chord_of(mesh, face);
      const bool is_parallel =
          std::abs(dot(chord, model_chord)) > 0.8 * norm(chord) * norm(model_chord);
      if (face == model || !is_parallel || across.cell == none || neighbours.is_periodic(face) ||
          settled.contains(across) || !settled.insert(face).second)
        continue;
      // At equal curvature, the bend goes as the square of the length.
      mesh.positions[mesh.cells.face_nodes(face)[2]] +=
          dot(chord, chord) / dot(model_chord, model_chord) * bend_of(mesh, model) -
          bend_of(mesh, face);
      waiting.push_back(across.cell);
      ++bent;
    }
    recentre(mesh, cell);
  }
  return bent;
}

}  // namespace runnel
