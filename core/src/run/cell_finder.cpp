#include "run/cell_finder.hpp"

#include <algorithm>
#include <cmath>

#include "runnel/reference_cell.hpp"

namespace runnel {
namespace {

std::array<Vec, 2> bounds_of(std::span<const Vec> points) {
  std::array bounds{points[0], points[0]};
  for (const Vec point : points) {
    for (int axis = 0; axis < 3; ++axis) {
      bounds[0][axis] = std::min(bounds[0][axis], point[axis]);
      bounds[1][axis] = std::max(bounds[1][axis], point[axis]);
    }
  }
  return bounds;
}

}  // namespace

CellFinder::CellFinder(const Discretisation& space, std::span<const Vec> positions)
    : space_(space), positions_(positions) {
  const auto [low, high] = bounds_of(positions);
  const Vec extent = high - low;
  const int dimension = space.mesh.local.dimension;
  origin_ = low;
  spacing_ = std::pow(extent.x * extent.y * (dimension == 3 ? extent.z : 1) / space.cells().size(),
                      1.0 / dimension);
  for (int axis = 0; axis < 3; ++axis)
    counts_[axis] = 1 + static_cast<int>(extent[axis] / spacing_);
  cells_.resize(static_cast<std::size_t>(counts_[0]) * counts_[1] * counts_[2]);
  for (Index cell = 0; cell < space.cells().size(); ++cell) {
    const auto [first, last] = bounds_of(nodes_at(cell));
    const Vec bulge = 0.1 * (last - first);
    each_box(box_of(first - bulge), box_of(last + bulge),
             [&](std::vector<Index>& cells) { cells.push_back(cell); });
  }
}

CellFinder::Box CellFinder::box_of(Vec point) const {
  Box box{};
  for (int axis = 0; axis < 3; ++axis)
    box[axis] =
        static_cast<int>(std::clamp((point - origin_)[axis] / spacing_, 0.0, counts_[axis] - 1.0));
  return box;
}

template <class Visit>
void CellFinder::each_box(Box low, Box high, const Visit& visit) {
  for (int k = low[2]; k <= high[2]; ++k) {
    for (int j = low[1]; j <= high[1]; ++j) {
      for (int i = low[0]; i <= high[0]; ++i) visit(cells_[(k * counts_[1] + j) * counts_[0] + i]);
    }
  }
}

std::vector<Vec> CellFinder::nodes_at(Index cell) const {
  std::vector<Vec> nodes;
  for (const Index node : space_.cells()[cell]) nodes.push_back(positions_[node]);
  return nodes;
}

CellPoint CellFinder::find(const Field& field, Vec point, Vec side) {
  const Vec nudged = point + 1e-6 * (side - point);
  CellPoint best;
  double least = 0.25;  // A curved boundary may leave a point just outside a coarser mesh.
  each_box(box_of(nudged), box_of(nudged), [&](const std::vector<Index>& cells) {
    for (std::size_t k = 0; k < cells.size() && least > 0; ++k) {
      if (!space_.covers(field, cells[k])) continue;
      const CellShape shape = space_.cells().shapes[cells[k]];
      const auto local = locate_in_cell(shape, nodes_at(cells[k]), nudged);
      if (!local || reference_cell(shape).distance_outside(*local) >= least) continue;
      least = reference_cell(shape).distance_outside(*local);
      best = {cells[k], *local};
    }
  });
  if (best.cell == none) return nearest_node(field, point);
  return {best.cell, locate_in_cell(space_.cells().shapes[best.cell], nodes_at(best.cell), point)
                         .value_or(best.local)};
}

CellPoint CellFinder::nearest_node(const Field& field, Vec point) {
  CellPoint best;
  double least = HUGE_VAL;
  const Vec origin_of_search =
      origin_ +
      spacing_ * Vec{1.0 * box_of(point)[0], 1.0 * box_of(point)[1], 1.0 * box_of(point)[2]};
  for (int reach = 1; best.cell == none && reach < 4 * std::ranges::max(counts_); reach *= 2) {
    const Vec corner = reach * spacing_ * Vec{1, 1, 1};
    each_box(box_of(origin_of_search - corner), box_of(origin_of_search + 2 * corner),
             [&](const std::vector<Index>& cells) {
               for (const Index cell : cells) {
                 const auto nodes = space_.cells()[cell];
                 for (Index k = 0; k < size_of(nodes) && space_.covers(field, cell); ++k) {
                   const double distance = norm(positions_[nodes[k]] - point);
                   if (distance < least)
                     best = {cell, reference_cell(space_.cells().shapes[cell]).nodes[k]};
                   least = std::min(least, distance);
                 }
               }
             });
  }
  const auto [low, high] = bounds_of(nodes_at(best.cell));
  has_strayed_ = has_strayed_ || least > norm(high - low) / 2;
  return best;
}

}  // namespace runnel
