#include "slices.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "runnel/toolkit/neighbours.hpp"

namespace runnel::report {
namespace {

constexpr double most_slice_points = 60'000;

struct Plane {
  int axis;
  double place;
};

/// Per child of a cell: the cell's nodes at its corners. A quadratic cell is drawn as its linear
/// children.
std::vector<std::vector<int>> child_corners(CellShape shape) {
  const ReferenceCell& cell = reference_cell(shape);
  std::vector<std::vector<int>> result;
  for (const AffineMap& child : cell.children) {
    std::vector<int>& corners = result.emplace_back();
    for (int i = 0; i < corner_count(shape); ++i)
      corners.push_back(static_cast<int>(std::ranges::find(cell.nodes, child(cell.nodes[i])) -
                                         cell.nodes.begin()));
  }
  return result;
}

/// The planes stay where the start state puts them.
std::vector<Plane> choose_planes(const Solution& solution, Vec& extent) {
  std::array<double, 6> bounds;
  bounds.fill(-HUGE_VAL);
  for (const Vec& point : solution.mesh().start_positions) {
    for (int axis = 0; axis < 3; ++axis) {
      bounds[axis] = std::max(bounds[axis], -point[axis]);
      bounds[3 + axis] = std::max(bounds[3 + axis], point[axis]);
    }
  }
  solution.ranks().max(bounds);
  int longest = 0;
  for (int axis = 0; axis < 3; ++axis) {
    extent[axis] = bounds[axis] + bounds[3 + axis];
    if (extent[axis] > 1.01 * extent[longest]) longest = axis;
  }
  std::vector<Plane> planes;
  for (const int axis : {2, 1, 0}) {
    for (const double fraction : {0.1, 0.3, 0.5, 0.7, 0.9}) {
      const double place = fraction * extent[axis] - bounds[axis];
      if (axis == longest || fraction == 0.5)
        planes.push_back({axis, std::abs(place) < 1e-9 * extent[axis] ? 0 : place});
    }
  }
  return planes;
}

class Builder {
 public:
  /// Points in the same cube of side `spacing` are merged, unless that is zero.
  Builder(const NodalFields& data, const std::vector<double>& rows, std::size_t width,
          double spacing, Slices& slices)
      : data_(data), rows_(rows), width_(width), spacing_(spacing), slices_(slices) {}

  void add_face(Face face) {
    const FaceNodes nodes = nodes_of(data_.cells, face);
    if (spacing_ == 0) {
      slices_.cells.push_back(nodes.size());
      for (const Index node : nodes) slices_.cells.push_back(point(node, node, 0));
      return;
    }
    if (face_children_.empty()) face_children_ = child_corners(nodes.shape);
    for (const std::vector<int>& corners : face_children_) {
      std::vector<Index> polygon(corners.size());
      std::ranges::transform(corners, polygon.begin(),
                             [&](int k) { return point(nodes[k], nodes[k], 0); });
      add_polygon(polygon);
    }
  }

  void add_cut(Plane plane, double rounding) {
    ++part_;
    known_.clear();
    if (data_.cells.size() == 0) return;
    const CellShape shape = data_.cells.shapes[0];
    const auto children = child_corners(shape);
    const auto height = [&](Index node) {
      const double distance = data_.points[node][plane.axis] - plane.place;
      return std::abs(distance) < rounding ? 0 : distance;
    };
    std::vector<Index> polygon;
    for (Index cell = 0; cell < data_.cells.size(); ++cell) {
      const auto nodes = data_.cells[cell];
      const auto [lowest, highest] = std::ranges::minmax(nodes, {}, height);
      if (height(lowest) > 0 || height(highest) <= 0) continue;
      for (const std::vector<int>& corners : children) {
        polygon.clear();
        for (const auto& edge : reference_cell(shape).edges) {
          const auto [below, above] =
              std::ranges::minmax(nodes[corners[edge[0]]], nodes[corners[edge[1]]], {}, height);
          if (height(below) > 0 || height(above) <= 0) continue;
          polygon.push_back(point(below, height(below) == 0 ? below : above,
                                  height(below) / (height(below) - height(above))));
        }
        sort_around(polygon, plane.axis);
        add_polygon(polygon);
      }
    }
  }

 private:
  /// The point a fraction of the way between two nodes.
  Index point(Index from, Index to, double fraction) {
    std::array<long, 3> key{from, to, 0};
    for (int axis = 0; axis < 3 && spacing_ > 0; ++axis)
      key[axis] = std::lround(
          std::lerp(data_.points[from][axis], data_.points[to][axis], fraction) / spacing_);
    const auto [entry, is_new] = known_.emplace(key, slices_.rows.size() / width_);
    for (std::size_t k = 0; k < width_ && is_new; ++k)
      slices_.rows.push_back(std::lerp(rows_[from * width_ + k], rows_[to * width_ + k], fraction));
    return entry->second;
  }

  void sort_around(std::vector<Index>& polygon, int axis) const {
    const auto across = [&](Index number) {
      return Vec{slices_.rows[number * width_ + (axis + 1) % 3],
                 slices_.rows[number * width_ + (axis + 2) % 3]};
    };
    Vec centre;
    for (const Index number : polygon) centre += across(number) / size_of(polygon);
    std::ranges::sort(polygon, {}, [&](Index number) {
      return std::atan2(across(number).y - centre.y, across(number).x - centre.x);
    });
  }

  void add_polygon(std::vector<Index>& polygon) {
    polygon.erase(std::unique(polygon.begin(), polygon.end()), polygon.end());
    if (polygon.size() < 3) return;
    // A polygon of six points would be taken for a quadratic triangle.
    for (std::size_t k = 1; k + 1 < polygon.size(); k += 2) {
      const std::size_t count = std::min<std::size_t>(3, polygon.size() - k);
      slices_.cells.insert(slices_.cells.end(),
                           {16 * part_ + 1 + static_cast<Index>(count), polygon[0]});
      slices_.cells.insert(slices_.cells.end(), &polygon[k], &polygon[k] + count);
    }
  }

  const NodalFields& data_;
  const std::vector<double>& rows_;
  std::size_t width_;
  double spacing_;
  Slices& slices_;
  int part_ = 0;
  std::map<std::array<long, 3>, Index> known_;  ///< The points of the present part.
  std::vector<std::vector<int>> face_children_;
};

}  // namespace

Slices::Slices(const Solution& solution, const CoarseMesh& coarse, const NodalFields& data,
               const std::vector<double>& point_rows, std::size_t width)
    : names{"Surface"} {
  Vec extent;
  const std::vector<Plane> planes = choose_planes(solution, extent);
  for (const auto& [axis, place] : planes)
    names.push_back(fmt::format("{} = {:.4g}", "xyz"[axis], place));
  const Neighbours neighbours(coarse);
  for (double spacing = 0;; spacing = std::max(1.5 * spacing, norm(extent) / 600)) {
    rows.clear();
    cells.clear();
    is_thinned = spacing > 0;
    Builder builder(data, point_rows, width, spacing, *this);
    for (const FacePart& part : solution.mesh().face_parts) {
      if (neighbours.across(part.coarse).cell == none || neighbours.is_periodic(part.coarse))
        builder.add_face(part.face);
    }
    for (const Plane plane : planes) builder.add_cut(plane, 1e-9 * extent[plane.axis]);
    if (solution.ranks().sum(static_cast<double>(rows.size())) <=
        most_slice_points * static_cast<double>(width))
      return;
  }
}

}  // namespace runnel::report
