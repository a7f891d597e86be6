#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "runnel/mesh.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {

/// One item for each node of a face, in the order of the face's own shape.
template <class Item>
struct PerFaceNode {
  int size() const { return node_count(shape); }
  Item& operator[](int node) { return items[node]; }
  const Item& operator[](int node) const { return items[node]; }
  const Item* begin() const { return items.data(); }
  const Item* end() const { return items.data() + size(); }

  CellShape shape = CellShape::segment;
  std::array<Item, 9> items{};
};

using FaceNodes = PerFaceNode<Index>;

inline FaceNodes nodes_of(const Cells& cells, Face face) {
  const ReferenceCell& cell = reference_cell(cells.shapes[face.cell]);
  FaceNodes nodes{cell.side_shape};
  std::ranges::transform(cell.sides[face.side].nodes, nodes.items.begin(),
                         [&](int node) { return cells[face.cell][node]; });
  return nodes;
}

/// The positions of a face's nodes. `functions` are the quadratic ones of the face's shape, at a
/// point.
struct FaceGeometry : PerFaceNode<Vec> {
  FaceGeometry() = default;
  FaceGeometry(const Cells& cells, std::span<const Vec> positions, Face face);
  FaceGeometry(const CoarseMesh& mesh, Face face)
      : FaceGeometry(mesh.cells, mesh.positions, face) {}

  Vec position(const ShapeFunctions& functions) const { return functions.interpolate(begin()); }
  /// The outward normal, times the face's size per unit size of its local coordinates.
  Vec area_vector(const ShapeFunctions& functions) const;
  Vec normal(const ShapeFunctions& functions) const {
    const Vec area = area_vector(functions);
    return area / norm(area);
  }
  Vec centre() const;
  /// The outward unit normal at the centre.
  Vec central_normal() const;
  /// The distance between its first two corners, as a measure of its size.
  double length() const { return norm(items[1] - items[0]); }
};

}  // namespace runnel
