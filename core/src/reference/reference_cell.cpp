#include "runnel/reference_cell.hpp"

#include <algorithm>
#include <cmath>

namespace runnel {
namespace {

using Corners = std::vector<int>;

/// The facts about a shape from which its tables follow.
struct Outline {
  const char* plural;
  std::vector<Vec> corners;
  std::vector<std::array<int, 2>> edges;
  CellShape side_shape;
  std::vector<Corners> sides;       ///< Anticlockwise, seen from outside.
  std::vector<Corners> children{};  ///< For a simplex: the nodes at each child's corners.
};

Outline outline_of(CellShape shape) {
  switch (shape) {
    case CellShape::segment: return {"segments", {{0}, {1}}, {{0, 1}}, shape, {{0}, {1}}};
    case CellShape::triangle:
      return {"triangles",
              {{0, 0}, {1, 0}, {0, 1}},
              {{0, 1}, {1, 2}, {2, 0}},
              CellShape::segment,
              {{0, 1}, {1, 2}, {2, 0}},
              {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {4, 5, 3}}};
    case CellShape::quadrilateral:
      return {"quadrilaterals",
              {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
              {{0, 1}, {1, 2}, {2, 3}, {3, 0}},
              CellShape::segment,
              {{0, 1}, {1, 2}, {2, 3}, {3, 0}}};
    case CellShape::tetrahedron:
      // These are Bey's children, whose quality does not fall with repeated refinement. Two have
      // corners 0 and 2 swapped, so that none is a mirror image.
      return {"tetrahedra",
              {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
              {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}},
              CellShape::triangle,
              {{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {0, 3, 2}},
              {{0, 4, 6, 7},
               {4, 1, 5, 8},
               {6, 5, 2, 9},
               {7, 8, 9, 3},
               {4, 6, 7, 8},
               {5, 6, 4, 8},
               {6, 7, 8, 9},
               {8, 5, 6, 9}}};
    case CellShape::hexahedron: break;
  }
  return {"hexahedra",
          {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
          {{0, 1},
           {1, 2},
           {2, 3},
           {3, 0},
           {4, 5},
           {5, 6},
           {6, 7},
           {7, 4},
           {0, 4},
           {1, 5},
           {2, 6},
           {3, 7}},
          CellShape::quadrilateral,
          {{0, 4, 7, 3}, {1, 2, 6, 5}, {0, 1, 5, 4}, {3, 7, 6, 2}, {0, 3, 2, 1}, {4, 5, 6, 7}}};
}

/// `none` if no node is there.
int node_at(const ReferenceCell& cell, Vec local) {
  const auto found = std::ranges::find(cell.nodes, local);
  return found == cell.nodes.end() ? none : static_cast<int>(found - cell.nodes.begin());
}

/// The map that takes the corners of `from` to these nodes of `to`.
AffineMap map_onto(const ReferenceCell& from, const ReferenceCell& to, const Corners& images) {
  AffineMap map{to.nodes[images[0]]};
  for (int axis = 0; axis < from.dimension; ++axis)
    map.axes[axis] = to.nodes[images[node_at(from, map.axes[axis])]] - map.origin;
  return map;
}

void add_nodes(const Outline& outline, ReferenceCell& cell) {
  const auto mean_of = [&](const auto& corners) {
    Vec sum;
    for (const int corner : corners) sum += outline.corners[corner];
    return sum / size_of(corners);
  };
  cell.nodes = outline.corners;
  for (const Vec corner : outline.corners) cell.centre += corner / size_of(outline.corners);
  for (const auto& ends : outline.edges) {
    cell.edges.push_back({ends[0], ends[1], size_of(cell.nodes)});
    cell.nodes.push_back(mean_of(ends));
  }
  if (outline.side_shape == CellShape::quadrilateral) {
    for (const Corners& side : outline.sides) cell.nodes.push_back(mean_of(side));
  }
  if (size_of(cell.nodes) < node_count(cell.shape)) cell.nodes.push_back(cell.centre);
}

void add_side(const Corners& corners, ReferenceCell& cell) {
  ReferenceCell::Side& side = cell.sides.emplace_back();
  for (const int corner : corners) side.corners |= 1U << static_cast<unsigned>(corner);
  if (cell.dimension == 1) {
    side.nodes = corners;
    side.map.origin = cell.nodes[corners[0]];
    side.normal = 2 * (side.map.origin - cell.centre);
    return;
  }
  const ReferenceCell& own = reference_cell(cell.side_shape);
  side.map = map_onto(own, cell, corners);
  side.normal = cross(side.map.axes[0], side.map.axes[cell.dimension == 2 ? 2 : 1]);
  side.map.axes[own.dimension] = side.normal;  // This makes the map invertible.
  for (const Vec node : own.nodes) side.nodes.push_back(node_at(cell, side.map(node)));
}

void add_children(const Outline& outline, ReferenceCell& cell) {
  for (const Corners& corners : outline.children)
    cell.children.push_back(map_onto(cell, cell, corners));
  for (int child = 0; outline.children.empty() && child < corner_count(cell.shape); ++child) {
    AffineMap& map = cell.children.emplace_back();
    for (int axis = 0; axis < cell.dimension; ++axis) {
      map.origin[axis] = 0.5 * (child >> axis & 1);
      map.axes[axis] = map.axes[axis] / 2;
    }
  }
}

/// Tries every edge from the map's origin as the image of this axis, and then the later axes.
void add_symmetries(AffineMap map, int axis, ReferenceCell& cell) {
  if (axis == cell.dimension) {
    if (map.determinant() == 0) return;
    std::vector<int> images;
    for (const Vec node : cell.nodes) images.push_back(node_at(cell, map(node)));
    cell.symmetries.push_back({map, std::move(images), map.determinant() < 0});
    return;
  }
  for (const auto& [start, end, middle] : cell.edges) {
    if (cell.nodes[start] != map.origin && cell.nodes[end] != map.origin) continue;
    map.axes.at(axis) = 2 * (cell.nodes[middle] - map.origin);
    add_symmetries(map, axis + 1, cell);
  }
}

ReferenceCell make_reference_cell(CellShape shape) {
  const Outline outline = outline_of(shape);
  ReferenceCell cell;
  cell.shape = shape;
  cell.plural = outline.plural;
  cell.dimension = dimension_of(shape);
  cell.is_simplex = !outline.children.empty();
  cell.volume = cell.is_simplex ? 1 / std::tgamma(cell.dimension + 1) : 1;
  cell.side_shape = outline.side_shape;
  add_nodes(outline, cell);
  for (const Corners& corners : outline.sides) add_side(corners, cell);
  for (const Vec node : cell.nodes) cell.corners_of_node.push_back(cell.corners_around(node));
  add_children(outline, cell);
  for (const Vec corner : outline.corners) add_symmetries({corner}, 0, cell);
  return cell;
}

template <CellShape Shape>
const ReferenceCell& made_once() {
  static const ReferenceCell cell = make_reference_cell(Shape);
  return cell;
}

}  // namespace

Vec AffineMap::inverse(Vec image) const {
  const Vec offset = image - origin;
  return Vec{dot(offset, cross(axes[1], axes[2])), dot(offset, cross(axes[2], axes[0])),
             dot(offset, cross(axes[0], axes[1]))} /
         determinant();
}

unsigned ReferenceCell::sides_at(Vec local) const {
  unsigned result = 0;
  for (std::size_t side = 0; side < sides.size(); ++side) {
    if (dot(sides[side].normal, local - sides[side].map.origin) == 0) result |= 1U << side;
  }
  return result;
}

unsigned ReferenceCell::corners_around(Vec local) const {
  unsigned result = (1U << static_cast<unsigned>(corner_count(shape))) - 1;
  for (const Side& side : sides) {
    if (dot(side.normal, local - side.map.origin) == 0) result &= side.corners;
  }
  return result;
}

double ReferenceCell::distance_outside(Vec local) const {
  double distance = -HUGE_VAL;
  for (const Side& side : sides)
    distance = std::max(distance, dot(side.normal, local - side.map.origin));
  return distance;
}

const ReferenceCell& reference_cell(CellShape shape) {
  switch (shape) {
    case CellShape::quadrilateral: return made_once<CellShape::quadrilateral>();
    case CellShape::triangle: return made_once<CellShape::triangle>();
    case CellShape::segment: return made_once<CellShape::segment>();
    case CellShape::tetrahedron: return made_once<CellShape::tetrahedron>();
    case CellShape::hexahedron: break;
  }
  return made_once<CellShape::hexahedron>();
}

}  // namespace runnel
