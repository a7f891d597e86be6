#include "runnel/toolkit/coarse_map.hpp"

#include <algorithm>

#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {

CoarseMap::CoarseMap(const CoarseMesh& mesh) : mesh_(mesh), is_curved_(mesh.cells.shapes.size()) {
  for (const CurvedFace& curved : mesh.curved_faces) {
    curved_.push_back(&curved);
    is_curved_[curved.face.cell] = true;
  }
  std::ranges::sort(curved_, {}, &CurvedFace::face);
}

Vec CoarseMap::operator()(const CellPoint& point, std::span<const Vec> positions,
                          const Instant& instant) const {
  const CellShape shape = mesh_.cells.shapes[point.cell];
  const auto nodes = mesh_.cells[point.cell];
  const std::vector<Vec>& locals = reference_cell(shape).nodes;
  for (int i = 0; i < size_of(nodes); ++i) {
    if (point.local == locals[i]) return positions[nodes[i]];
  }
  const ShapeFunctions basis(shape, Space::quadratic, point.local);
  Vec result;
  for (int i = 0; i < basis.size; ++i) result += basis.values[i] * positions[nodes[i]];
  if (!is_curved_[point.cell]) return result;

  // For each curved side, add the difference between the curve and the side's parabola, with a
  // weight that falls to zero away from that side.
  const ShapeFunctions linear(shape, Space::linear, point.local);
  auto next = std::ranges::lower_bound(curved_, Face{point.cell, 0}, {}, &CurvedFace::face);
  for (; next != curved_.end() && (*next)->face.cell == point.cell; ++next) {
    const CurvedFace& curved = **next;
    const auto side = side_nodes(shape, curved.face.side);
    const double nearness = linear.values[side[0]] + linear.values[side[1]];
    if (nearness <= 0) continue;
    const auto weights =
        ShapeFunctions(CellShape::segment, Space::quadratic, {linear.values[side[1]] / nearness})
            .values;
    double s = 0;
    Vec parabola;
    for (int i = 0; i < 3; ++i) {
      s += weights[i] * curved.s[i];
      parabola += weights[i] * positions[nodes[side[i]]];
    }
    const double fade = shape == CellShape::triangle ? nearness * nearness : nearness;
    result += fade * (curved.curve->position(s, instant) - parabola);
  }
  return result;
}

}  // namespace runnel
