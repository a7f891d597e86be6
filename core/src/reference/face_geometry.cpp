#include "runnel/toolkit/face_geometry.hpp"

namespace runnel {

FaceGeometry::FaceGeometry(const Cells& cells, std::span<const Vec> positions, Face face) {
  const FaceNodes nodes = nodes_of(cells, face);
  shape = nodes.shape;
  for (int i = 0; i < size(); ++i) items[i] = positions[nodes[i]];
}

Vec FaceGeometry::area_vector(const ShapeFunctions& functions) const {
  Vec first;
  Vec second;
  for (int i = 1; i < size(); ++i) {
    first += functions.gradients[i].x * (items[i] - items[0]);
    second += functions.gradients[i].y * (items[i] - items[0]);
  }
  return cross(first, shape == CellShape::segment ? Vec{0, 0, 1} : second);
}

Vec FaceGeometry::central_normal() const {
  return normal({shape, Space::quadratic, reference_cell(shape).centre});
}

Vec FaceGeometry::centre() const {
  const ReferenceCell& own = reference_cell(shape);
  return own.is_simplex ? position({shape, Space::quadratic, own.centre}) : items[size() - 1];
}

}  // namespace runnel
