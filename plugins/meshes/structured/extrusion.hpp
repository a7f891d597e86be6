#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "runnel/mesh.hpp"
#include "runnel/reference_cell.hpp"

namespace runnel {

/// Layers of hexahedra over a section of quadrilaterals. Cell c of the section becomes the cells
/// c + layer * (cells in the section), whose third local coordinate runs through the layers. The
/// section's boundaries keep their names. `position(cell, local)` places the nodes.
template <class Position>
CoarseMesh extrude(const CoarseMesh& section, int layers,
                   const std::array<std::string, 2>& end_names, const Position& position) {
  const ReferenceCell& cube = reference_cell(CellShape::hexahedron);
  const std::vector<Vec>& square = reference_cell(CellShape::quadrilateral).nodes;
  const Index per_layer = section.cells.size();
  CoarseMesh mesh;
  mesh.dimension = 3;
  mesh.positions.resize(section.positions.size() * (2 * layers + 1));
  std::vector<bool> is_placed(mesh.positions.size());
  std::vector<Index> nodes;
  for (Index cell = 0; cell < layers * per_layer; ++cell) {
    nodes.clear();
    for (const Vec local : cube.nodes) {
      const Index below =
          section.cells[cell % per_layer]
                       [std::ranges::find(square, Vec{local.x, local.y}) - square.begin()];
      const Index node =
          nodes.emplace_back(below + (2 * (cell / per_layer) + static_cast<int>(2 * local.z)) *
                                         size_of(section.positions));
      if (!is_placed[node]) mesh.positions[node] = position(cell, local);
      is_placed[node] = true;
    }
    mesh.cells.add(cube.shape, nodes);
  }

  constexpr std::array<int, 4> side_above{2, 1, 3, 0};
  for (const Boundary& rim : section.boundaries) {
    Boundary& wall = mesh.boundaries.emplace_back(Boundary{rim.name});
    for (int layer = 0; layer < layers; ++layer) {
      for (const Face face : rim.faces)
        wall.faces.push_back({face.cell + layer * per_layer, side_above[face.side]});
    }
  }
  for (const int end : {0, 1}) {
    Boundary& cap = mesh.boundaries.emplace_back(Boundary{end_names[end]});
    for (Index cell = 0; cell < per_layer; ++cell)
      cap.faces.push_back({cell + end * (layers - 1) * per_layer, 4 + end});
  }
  return mesh;
}

}  // namespace runnel
