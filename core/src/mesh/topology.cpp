#include "mesh/topology.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

namespace runnel {
namespace {

constexpr int slots_per_cell = 4;
Index slot(Face face) { return slots_per_cell * face.cell + face.side; }

/// Node coordinates within a coarse cell are binary fractions, so this is exact.
std::uint32_t whole(double coordinate) {
  return static_cast<std::uint32_t>(coordinate * (2U << unsigned{Leaf::max_level}));
}

struct Box {
  Vec centre;
  Vec size;
};

/// Recursive coordinate bisection, each time by the line that should cut the fewest cells.
void order_by_bisection(std::span<Index> cells, std::span<const Box> boxes) {
  if (cells.size() <= 1) return;
  Vec low = boxes[cells[0]].centre;
  Vec high = low;
  Vec sizes;
  for (const Index cell : cells) {
    const auto& [centre, size] = boxes[cell];
    low = {std::min(low.x, centre.x), std::min(low.y, centre.y)};
    high = {std::max(high.x, centre.x), std::max(high.y, centre.y)};
    sizes += size;
  }
  const int axis = (high.y - low.y) * sizes.x > (high.x - low.x) * sizes.y ? 1 : 0;
  const std::size_t half = cells.size() / 2;
  std::ranges::nth_element(cells, cells.begin() + static_cast<std::ptrdiff_t>(half), {},
                           [&](Index cell) { return std::pair(boxes[cell].centre[axis], cell); });
  order_by_bisection(cells.first(half), boxes);
  order_by_bisection(cells.subspan(half), boxes);
}

}  // namespace

std::optional<SidePoint> side_point(CellShape shape, Vec local) {
  const auto [x, y, z] = local;
  if (y == 0 && x < 1) return SidePoint{0, x};
  if (shape == CellShape::triangle ? x + y == 1 && y < 1 : x == 1 && y < 1) return SidePoint{1, y};
  if (x == 0) return SidePoint{side_count(shape) - 1, 1 - y};
  if (y == 1) return SidePoint{2, 1 - x};
  return {};
}

Topology::Topology(const CoarseMesh& mesh)
    : mesh_(mesh), cell_of_tree_(mesh.cells.shapes.size()), neighbours_(mesh) {
  std::vector<Box> boxes(cell_of_tree_.size());
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    const int sides = side_count(mesh.cells.shapes[cell]);
    for (int side = 0; side < sides; ++side) {
      const auto [start, end, middle] = mesh.cells.face_nodes({cell, side});
      const Vec along = mesh.positions[end] - mesh.positions[start];
      boxes[cell].centre += mesh.positions[middle] / sides;
      boxes[cell].size += Vec{std::abs(along.x), std::abs(along.y)} / 2;
    }
  }
  std::iota(cell_of_tree_.begin(), cell_of_tree_.end(), 0);
  order_by_bisection(cell_of_tree_, boxes);

  DisjointSets images(size_of(mesh.positions));
  for (const auto& [one, other] : mesh.periodic_faces) {
    for (int end = 0; end < 2; ++end)
      images.join(mesh.cells.face_nodes(one)[end], mesh.cells.face_nodes(other)[1 - end]);
  }
  for (Index node = 0; node < size_of(mesh.positions); ++node)
    corner_classes_.push_back(images.least(node));
}

Key Topology::key(const CellPoint& point, bool periodic) const {
  const std::int64_t first_side = size_of(corner_classes_);
  const auto on = side_point(mesh_.cells.shapes[point.cell], point.local);
  if (!on) {
    return {first_side + slot({mesh_.cells.size(), 0}) + point.cell, whole(point.local.x),
            whole(point.local.y)};
  }
  if (on->along == 0) {
    const Index corner = mesh_.cells[point.cell][on->side];
    return {periodic ? corner_classes_[corner] : corner};
  }
  const Face own{point.cell, on->side};
  const Face other = neighbours_.across(own);
  if (other.cell == none || own < other || (!periodic && neighbours_.is_periodic(own)))
    return {first_side + slot(own), whole(on->along)};
  return {first_side + slot(other), whole(1 - on->along)};
}

Connectivity Topology::connectivity() const {
  Connectivity result{size_of(cell_of_tree_), {}, {}};
  std::vector<Index> tree_of_cell(cell_of_tree_.size());
  for (Index tree = 0; tree < result.tree_count; ++tree) tree_of_cell[cell_of_tree_[tree]] = tree;
  for (const Index cell : cell_of_tree_) {
    for (int side = 0; side < slots_per_cell; ++side) {
      const Face other = neighbours_.across({cell, side});
      result.neighbours.push_back(other.cell == none ? Face{}
                                                     : Face{tree_of_cell[other.cell], other.side});
      result.corners.push_back(corner_classes_[mesh_.cells[cell][side]]);
    }
  }
  return result;
}

}  // namespace runnel
