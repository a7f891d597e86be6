#pragma once

#include <array>
#include <vector>

#include "runnel/cells.hpp"

namespace runnel {

constexpr Vec cross(Vec a, Vec b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

constexpr int dimension_of(CellShape shape) {
  return std::array{2, 2, 1, 3, 3}[static_cast<std::size_t>(shape)];
}

/// The map from a point p to origin + p.x axes[0] + p.y axes[1] + p.z axes[2]. On the binary
/// fractions that refinement makes, it and its inverse have no rounding error.
struct AffineMap {
  Vec operator()(Vec point) const { return origin + turn(point); }
  /// The image of a difference of two points.
  Vec turn(Vec vector) const {
    return vector.x * axes[0] + vector.y * axes[1] + vector.z * axes[2];
  }
  /// The point whose image this is.
  Vec inverse(Vec image) const;
  /// The map that applies `inner` first, and then this one.
  AffineMap after(const AffineMap& inner) const {
    return {(*this)(inner.origin), {turn(inner.axes[0]), turn(inner.axes[1]), turn(inner.axes[2])}};
  }
  double determinant() const { return dot(axes[0], cross(axes[1], axes[2])); }

  Vec origin{};
  std::array<Vec, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
};

/// All that depends on a cell's shape, as tables. Local coordinates span the unit square or cube,
/// or the unit simplex, with corner 0 at the origin. Nodes are in VTK's order: the corners, the
/// middles of the edges, the centres of a hexahedron's sides, and the centre of a square or cube.
struct ReferenceCell {
  struct Side {
    std::vector<int> nodes;  ///< The cell's nodes on it, in the order of `side_shape`.
    AffineMap map;           ///< From the side's local coordinates to the cell's.
    /// Points outward. Its length is the side's size per unit size of its own local coordinates.
    Vec normal;
    unsigned corners = 0;  ///< A bit for each of the cell's corners on it.
  };

  /// A rotation or reflection of the cell onto itself.
  struct Symmetry {
    AffineMap map;
    std::vector<int> nodes;  ///< Per node: its image.
    bool is_reflection = false;
  };

  /// A bit for each side that the point lies on. The test is exact, and allows no rounding.
  unsigned sides_at(Vec local) const;
  /// A bit for each corner of the smallest part that holds the point: a corner, an edge, a side or
  /// the whole cell. The test is exact.
  unsigned corners_around(Vec local) const;
  /// How far the point lies outside the cell; negative inside.
  double distance_outside(Vec local) const;

  CellShape shape = CellShape::quadrilateral;
  const char* plural = "";  ///< For messages, such as "triangles".
  int dimension = 0;
  bool is_simplex = false;
  double volume = 0;
  Vec centre;
  std::vector<Vec> nodes;
  std::vector<unsigned> corners_of_node;  ///< Per node: its `corners_around`.
  std::vector<std::array<int, 3>> edges;  ///< The start, end and middle node of each.
  /// In the plane, side k runs from corner k to the next. A hexahedron's are at x = 0, x = 1, y =
  /// 0, and so on. A segment's are its two ends, which have no `side_shape`.
  std::vector<Side> sides;
  CellShape side_shape = CellShape::segment;
  /// From each child's local coordinates to the cell's. In a square or cube, bit k of a child's
  /// number is its place along axis k.
  std::vector<AffineMap> children;
  /// The orientation of a face, as two cells see it, is one of the symmetries of `side_shape`.
  std::vector<Symmetry> symmetries;
};

const ReferenceCell& reference_cell(CellShape shape);

}  // namespace runnel
