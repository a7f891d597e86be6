#include "space/pieces.hpp"

#include <algorithm>

namespace runnel {
namespace {

Pieces numbered(DisjointSets& sets, const std::vector<bool>& region) {
  Pieces pieces;
  for (Index cell = 0; cell < size_of(region); ++cell) {
    const Index first = sets.least(cell);
    pieces.of_cell.push_back(
        !region[cell] ? none : (first == cell ? pieces.count++ : pieces.of_cell[first]));
  }
  return pieces;
}

Pieces pieces_through_corners(const Topology& topology, const std::vector<bool>& region) {
  const Cells& cells = topology.mesh().cells;
  DisjointSets sets(cells.size());
  std::vector<Index> cell_at_corner(topology.mesh().positions.size(), none);
  for (Index cell = 0; cell < cells.size(); ++cell) {
    if (!region[cell]) continue;
    for (const Index corner : cells[cell].first(corner_count(cells.shapes[cell]))) {
      Index& first = cell_at_corner[topology.least_image(corner)];
      if (first == none) first = cell;
      sets.join(first, cell);
    }
  }
  return numbered(sets, region);
}

/// Cells are in one piece if a path through faces joins them, and crosses none of `walls`.
Pieces pieces_through_faces(const Topology& topology, const std::vector<bool>& region,
                            const std::set<Face>& walls) {
  const Cells& cells = topology.mesh().cells;
  DisjointSets sets(cells.size());
  for (Index cell = 0; cell < cells.size(); ++cell) {
    for (int side = 0; side < side_count(cells.shapes[cell]) && region[cell]; ++side) {
      const Face across = topology.neighbours().across({cell, side});
      if (across.cell > cell && region[across.cell] && !walls.contains({cell, side}) &&
          !walls.contains(across))
        sets.join(cell, across.cell);
    }
  }
  return numbered(sets, region);
}

bool fixes_normal_part(const FixedValues& condition, const Field& vector) {
  int components = 0;
  for (const auto& [field, component] : condition.targets()) {
    if (field.id == vector.id)
      components += component == FixedValues::normal_component ? vector.size() : 1;
  }
  return components >= vector.size();
}

}  // namespace

Pieces pieces_of_mesh(const Topology& topology) {
  return pieces_through_faces(topology, std::vector<bool>(topology.mesh().cells.size(), true), {});
}

Pieces pieces_of_field(const Topology& topology, const Physics& physics, const Field& field) {
  const std::vector<bool> region = physics.regions.cells_of(field);
  if (field.space != Space::discontinuous_linear && field.id != physics.cut.field)
    return pieces_through_corners(topology, region);
  std::set<Face> walls;
  const Field* vector = physics.vector_constrained_by(field);
  for (const auto& placed : physics.conditions) {
    const auto* fixed = dynamic_cast<const FixedValues*>(placed.component);
    if (vector == nullptr || fixed == nullptr || !fixes_normal_part(*fixed, *vector)) continue;
    for (const Face face : fixed->on().coarse_faces) {
      if (topology.neighbours().across(face).cell != none) walls.insert(face);
    }
  }
  return pieces_through_faces(topology, region, walls);
}

}  // namespace runnel
