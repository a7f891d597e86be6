#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

#include "runnel/types.hpp"

namespace runnel {

/// Cells are quadratic. `reference_cell.hpp` gives each shape's nodes and sides. A segment is only
/// ever the side of a plane cell.
enum class CellShape : std::uint8_t { quadrilateral, triangle, segment, tetrahedron, hexahedron };

constexpr int corner_count(CellShape shape) {
  return std::array{4, 3, 2, 4, 8}[static_cast<std::size_t>(shape)];
}
constexpr int side_count(CellShape shape) {
  return std::array{4, 3, 2, 4, 6}[static_cast<std::size_t>(shape)];
}
constexpr int node_count(CellShape shape) {
  return std::array{9, 6, 3, 10, 27}[static_cast<std::size_t>(shape)];
}

namespace detail {
constexpr void require_plane_shape(CellShape shape) {
  if (shape > CellShape::triangle)
    throw std::logic_error("this works on plane cells only; use reference_cell.hpp");
}
}  // namespace detail

// The next five functions are for plane cells, and throw for others. `ReferenceCell` serves all.

/// The local nodes of a side: start, end, middle.
constexpr std::array<int, 3> side_nodes(CellShape shape, int side) {
  detail::require_plane_shape(shape);
  const int corners = corner_count(shape);
  return {side, (side + 1) % corners, corners + side};
}

constexpr Vec local_coordinates(CellShape shape, int node) {
  detail::require_plane_shape(shape);
  constexpr std::array<Vec, 9> square{
      {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0.5, 0}, {1, 0.5}, {0.5, 1}, {0, 0.5}, {0.5, 0.5}}};
  constexpr std::array<Vec, 6> triangle{{{0, 0}, {1, 0}, {0, 1}, {0.5, 0}, {0.5, 0.5}, {0, 0.5}}};
  return shape == CellShape::triangle ? triangle[node] : square[node];
}

constexpr Vec local_centre(CellShape shape) {
  detail::require_plane_shape(shape);
  return shape == CellShape::triangle ? Vec{1.0 / 3, 1.0 / 3} : Vec{0.5, 0.5};
}

/// The local coordinates of the point a fraction `along` of the way down a side.
constexpr Vec point_on_side(CellShape shape, int side, double along) {
  const auto nodes = side_nodes(shape, side);
  return (1 - along) * local_coordinates(shape, nodes[0]) +
         along * local_coordinates(shape, nodes[1]);
}

/// How far local coordinates lie outside the cell; negative inside.
constexpr double distance_outside(CellShape shape, Vec local) {
  detail::require_plane_shape(shape);
  const double far = shape == CellShape::triangle ? local.x + local.y : std::max(local.x, local.y);
  return std::max({-local.x, -local.y, far - 1});
}

/// One side of one cell.
struct Face {
  Index cell = none;
  int side = 0;
  // NOLINTNEXTLINE(modernize-use-nullptr): the check misreads the generated comparison.
  friend auto operator<=>(const Face&, const Face&) = default;
};

/// Cell-to-node connectivity, in flat arrays.
struct Cells {
  std::vector<CellShape> shapes;
  std::vector<Index> starts{0};
  std::vector<Index> nodes;

  Index size() const { return size_of(shapes); }
  std::span<const Index> operator[](Index cell) const {
    return {nodes.data() + starts[cell], nodes.data() + starts[cell + 1]};
  }
  /// The start, end and middle of a plane cell's side. `nodes_of`, in `toolkit/face_geometry.hpp`,
  /// serves all shapes.
  std::array<Index, 3> face_nodes(Face face) const {
    const auto local = side_nodes(shapes[face.cell], face.side);
    const auto cell = (*this)[face.cell];
    return {cell[local[0]], cell[local[1]], cell[local[2]]};
  }
  void add(CellShape shape, std::span<const Index> cell_nodes) {
    shapes.push_back(shape);
    nodes.insert(nodes.end(), cell_nodes.begin(), cell_nodes.end());
    starts.push_back(size_of(nodes));
  }
};

}  // namespace runnel
