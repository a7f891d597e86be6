#include "picture.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "../vorticity/vorticity.hpp"
#include "runnel/toolkit/face_geometry.hpp"
#include "slices.hpp"

namespace runnel::report {
namespace {

constexpr GlobalIndex most_points = 120'000;
constexpr double grid_points = 60'000;

std::vector<double> point_rows(const NodalFields& data, const Picture& picture) {
  std::vector<double> rows(data.points.size() * picture.width());
  double* out = rows.data();
  for (std::size_t point = 0; point < data.points.size(); ++point) {
    for (int axis = 0; axis < picture.dimension; ++axis) *out++ = data.points[point][axis];
    for (const NodalFields::Array& array : data.arrays) {
      const std::size_t size = array.components.size();
      for (std::size_t k = 0; k < size; ++k) *out++ = array.values[point * size + k];
    }
  }
  return rows;
}

/// `cells` and `rows` are this rank's share of the picture.
void gather(std::vector<Index> cells, std::vector<double> rows, const Communicator& ranks,
            Picture& picture) {
  const auto first = static_cast<Index>(
      ranks.total_before(static_cast<GlobalIndex>(rows.size() / picture.width())));
  for (std::size_t at = 0; at < cells.size(); at += cells[at] % 16 + 1) {
    for (int k = 1; k <= cells[at] % 16; ++k) cells[at + k] += first;
  }
  const auto to_root = [&](auto items) {
    std::vector<decltype(items)> parts(ranks.size());
    parts[0] = std::move(items);
    return joined(ranks.exchange(std::move(parts)));
  };
  picture.cells = to_root(std::move(cells));
  picture.points = to_root(std::move(rows));
}

std::vector<Index> counted_cells(const Cells& cells) {
  std::vector<Index> result;
  for (Index cell = 0; cell < cells.size(); ++cell) {
    result.push_back(size_of(cells[cell]));
    result.insert(result.end(), cells[cell].begin(), cells[cell].end());
  }
  return result;
}

/// Adds two segments for each face of a named boundary, so that the page can plot fields along it.
void add_boundary_segments(const CoarseMesh& coarse, const LocalMesh& mesh, const NodalFields& data,
                           std::vector<Index>& cells) {
  std::multimap<Face, Index> boundaries_of_face;
  for (Index boundary = 0; boundary < size_of(coarse.boundaries); ++boundary) {
    for (const Face face : coarse.boundaries[boundary].faces)
      boundaries_of_face.emplace(face, boundary);
  }
  for (const FacePart& part : mesh.face_parts) {
    const auto [first, last] = boundaries_of_face.equal_range(part.coarse);
    for (auto entry = first; entry != last; ++entry) {
      const FaceNodes nodes = nodes_of(data.cells, part.face);
      const Index count = 16 * entry->second + 2;
      cells.insert(cells.end(), {count, nodes[0], nodes[2], count, nodes[2], nodes[1]});
    }
  }
}

class Grid {
 public:
  Grid(const NodalFields& data, const Communicator& ranks) {
    std::array bounds{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    for (const Vec& point : data.points) {
      bounds = {std::max(bounds[0], -point.x), std::max(bounds[1], -point.y),
                std::max(bounds[2], point.x), std::max(bounds[3], point.y)};
    }
    ranks.max(bounds);
    low_ = {-bounds[0], -bounds[1]};
    const Vec size = Vec{bounds[2], bounds[3]} - low_;
    // A long channel is usually shown stretched.
    counts_[0] = static_cast<int>(std::sqrt(grid_points * std::clamp(size.x / size.y, 0.125, 8.0)));
    counts_[1] = static_cast<int>(grid_points / counts_[0]);
    spacing_ = {size.x / counts_[0], size.y / counts_[1]};
  }

  /// Gives each grid point in a cell the values of the cell's nearest node.
  void sample(const NodalFields& data, const std::vector<double>& rows, const Communicator& ranks,
              Picture& picture) const {
    const std::size_t width = picture.width();
    std::vector<double>& sums = picture.points;
    sums.resize(width * counts_[0] * counts_[1]);
    std::vector<double> hits(sums.size() / width);
    for (Index cell = 0; cell < data.cells.size(); ++cell) {
      each_point_in(data, cell, [&](std::size_t number, Vec at) {
        const Index nearest = std::ranges::min(
            data.cells[cell], {}, [&](Index point) { return norm(data.points[point] - at); });
        for (std::size_t k = 0; k < width; ++k)
          sums[number * width + k] += k < 2 ? at[static_cast<int>(k)] : rows[nearest * width + k];
        ++hits[number];
      });
    }
    ranks.sum(sums);
    ranks.sum(hits);
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] /= hits[i / width];
    for (Index number = 0; number + counts_[0] + 1 < size_of(hits); ++number) {
      const std::array corners{number, number + 1, number + 1 + counts_[0], number + counts_[0]};
      if (corners[1] % counts_[0] == 0 ||
          std::ranges::any_of(corners, [&](Index corner) { return hits[corner] == 0; }))
        continue;
      picture.cells.push_back(size_of(corners));
      picture.cells.insert(picture.cells.end(), corners.begin(), corners.end());
    }
  }

 private:
  template <class Visit>
  void each_point_in(const NodalFields& data, Index cell, const Visit& visit) const {
    const auto corners = data.cells[cell].first(corner_count(data.cells.shapes[cell]));
    const auto lines = [&](int axis) {
      const auto place = [&](Index point) {
        return (data.points[point][axis] - low_[axis]) / spacing_[axis] - 0.5;
      };
      const auto [least, most] = std::ranges::minmax(corners, {}, place);
      return std::array{std::max(0, static_cast<int>(std::ceil(place(least)))),
                        std::min(counts_[axis] - 1, static_cast<int>(std::floor(place(most))))};
    };
    const auto columns = lines(0);
    const auto rows = lines(1);
    for (int j = rows[0]; j <= rows[1]; ++j) {
      for (int i = columns[0]; i <= columns[1]; ++i) {
        const Vec at = low_ + Vec{(i + 0.5) * spacing_.x, (j + 0.5) * spacing_.y};
        bool inside = true;
        for (std::size_t k = 0; k < corners.size(); ++k) {
          const Vec side = data.points[corners[(k + 1) % corners.size()]] - data.points[corners[k]];
          inside = inside && cross_z(side, at - data.points[corners[k]]) >= -1e-9 * dot(side, side);
        }
        if (inside) visit(j * counts_[0] + i, at);
      }
    }
  }

  Vec low_;
  Vec spacing_;
  std::array<int, 2> counts_{};
};

}  // namespace

Picture::Picture(const Solution& solution, const Context& context) {
  if (solution.fields().empty()) {
    constexpr int segments = 200;
    for (const auto& [name, curve] : context.curves()) {
      std::vector<Vec>& line = curves.emplace_back();
      for (int i = 0; i <= segments; ++i)
        line.push_back(curve->position(curve->s_at(1.0 * i / segments), solution.instant()));
    }
    return;
  }
  NodalFields data(solution, NodalFields::Jumps::averaged);
  add_vorticity(solution, data);
  dimension = solution.mesh().dimension;
  for (const NodalFields::Array& array : data.arrays) {
    for (const std::string& component : array.components)
      names.push_back(array.components.size() == 1 ? array.name : array.name + ' ' + component);
  }
  const Communicator& ranks = solution.ranks();
  if (dimension == 3) {
    Slices slices(solution, context.coarse_mesh(), data, point_rows(data, *this), width());
    parts = std::move(slices.names);
    is_sampled = slices.is_thinned;
    gather(std::move(slices.cells), std::move(slices.rows), ranks, *this);
    return;
  }
  is_sampled = ranks.total(size_of(data.points)) > most_points;
  if (is_sampled) {
    Grid(data, ranks).sample(data, point_rows(data, *this), ranks, *this);
    return;
  }
  for (const Boundary& boundary : context.coarse_mesh().boundaries)
    parts.push_back(boundary.name.empty() ? std::to_string(boundary.number) : boundary.name);
  std::vector<Index> own = counted_cells(data.cells);
  add_boundary_segments(context.coarse_mesh(), solution.mesh(), data, own);
  gather(std::move(own), point_rows(data, *this), ranks, *this);
}

}  // namespace runnel::report
