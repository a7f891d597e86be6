#include "runnel/toolkit/block_mesh.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>

#include "runnel/toolkit/anchored_update.hpp"

namespace runnel {
namespace {

constexpr CellShape square = CellShape::quadrilateral;

/// The indices of the two grid lines through a node, given its cell's column and row in the block.
std::array<int, 2> lines_of(int column, int row, int node) {
  const Vec local = 2 * local_coordinates(square, node);
  return {2 * column + static_cast<int>(local.x), 2 * row + static_cast<int>(local.y)};
}

/// A node on a block's border: two corner numbers, the lower first, and its index along the border,
/// counted from the first.
using BorderNode = std::tuple<int, int, int>;

std::optional<BorderNode> border_node(const std::array<int, 4>& corners, int i, int j, int last_i,
                                      int last_j) {
  const auto along = [&](int from, int to, int count, int last) -> BorderNode {
    const int a = corners[count == last ? to : from];
    const int b = corners[count == 0 ? from : to];
    if (a == b) return {a, a, 0};
    return a < b ? BorderNode{a, b, count} : BorderNode{b, a, last - count};
  };
  if (j == 0) return along(0, 1, i, last_i);
  if (j == last_j) return along(3, 2, i, last_i);
  if (i == 0) return along(0, 3, j, last_j);
  if (i == last_i) return along(1, 2, j, last_j);
  return {};
}

/// Places the block's nodes, and returns their numbers row by row.
template <class Block>
std::vector<Index> add_nodes(const Block& block, const Instant& start, CoarseMesh& mesh,
                             std::map<BorderNode, Index>& shared) {
  const auto sample = [&](const Curve& edge, int axis) {
    std::vector<Vec> points;
    for (const double line : block.lines[axis])
      points.push_back(edge.position(edge.s_at(line), start));
    return points;
  };
  const auto south = sample(*block.edges.south, 0);
  const auto north = sample(*block.edges.north, 0);
  const auto west = sample(*block.edges.west, 1);
  const auto east = sample(*block.edges.east, 1);
  const TransfiniteRule rule(block.edges);
  std::vector<Index> nodes;
  for (int j = 0; j < size_of(west); ++j) {
    for (int i = 0; i < size_of(south); ++i) {
      const Index next = size_of(mesh.positions);
      const auto border = border_node(block.corners, i, j, size_of(south) - 1, size_of(west) - 1);
      if (nodes.emplace_back(border ? shared.emplace(*border, next).first->second : next) != next)
        continue;
      mesh.positions.push_back(
          rule.place(std::array{block.lines[0][i], block.lines[1][j]},
                     std::array{south[i], north[i], west[j], east[j], south.front(), south.back(),
                                north.front(), north.back()}));
    }
  }
  return nodes;
}

template <class Block>
void add_face(const Block& block, int column, int row, Face face, CoarseMesh& mesh) {
  if (const std::string& name = block.boundaries[face.side]; !name.empty()) {
    auto boundary = std::ranges::find(mesh.boundaries, name, &Boundary::name);
    if (boundary == mesh.boundaries.end()) boundary = mesh.boundaries.insert(boundary, {name});
    boundary->faces.push_back(face);
  }
  if (!block.curves[face.side]) return;
  const auto& edges = block.edges;
  const Curve& edge = *std::array{edges.south, edges.east, edges.north, edges.west}[face.side];
  const int axis = face.side % 2;
  CurvedFace& curved = mesh.curved_faces.emplace_back(CurvedFace{face, block.curves[face.side]});
  for (int k = 0; k < 3; ++k) {
    curved.s[k] =
        edge.s_at(block.lines[axis][lines_of(column, row, side_nodes(square, face.side)[k])[axis]]);
  }
}

}  // namespace

void BlockMesh::add(Block block) {
  first_cells_.push_back(first_cells_.back() +
                         (size_of(block.lines[0]) / 2) * (size_of(block.lines[1]) / 2));
  edges_.push_back(block.edges);
  blocks_.push_back(std::move(block));
}

CoarseMesh BlockMesh::generate() const {
  CoarseMesh mesh;
  std::map<BorderNode, Index> shared;
  for (const Block& block : blocks_) {
    const std::vector<Index> nodes = add_nodes(block, {start_time_}, mesh, shared);
    const int width = size_of(block.lines[0]);
    const int columns = width / 2;
    const int rows = size_of(block.lines[1]) / 2;
    for (int cell = 0; cell < rows * columns; ++cell) {
      const int column = cell % columns;
      const int row = cell / columns;
      std::array<Index, node_count(square)> cell_nodes{};
      for (int node = 0; node < size_of(cell_nodes); ++node) {
        const auto [i, j] = lines_of(column, row, node);
        cell_nodes[node] = nodes[j * width + i];
      }
      const std::array outer{row == 0, column == columns - 1, row == rows - 1, column == 0};
      for (int side = 0; side < size_of(outer); ++side) {
        if (outer[side]) add_face(block, column, row, {mesh.cells.size(), side}, mesh);
      }
      mesh.cells.add(square, cell_nodes);
    }
  }
  return mesh;
}

int BlockMesh::block_of(Index cell) const {
  return static_cast<int>(std::ranges::upper_bound(first_cells_, cell) - first_cells_.begin()) - 1;
}

Vec BlockMesh::block_coordinates(Index cell, int node) const {
  const int block = block_of(cell);
  const auto& lines = blocks_[block].lines;
  const int columns = size_of(lines[0]) / 2;
  const Index within = cell - first_cells_[block];
  const auto [i, j] = lines_of(within % columns, within / columns, node);
  return {lines[0][i], lines[1][j]};
}

void BlockMesh::limit_cells(const Setting& settings, double cells) {
  if (cells <= CoarseMesh::max_cells) return;
  settings.fail(fmt::format("{:.0f} cells are too many: a coarse mesh may have {}.", cells,
                            CoarseMesh::max_cells));
}

std::vector<double> BlockMesh::uniform_lines(int cells) {
  std::vector<double> lines;
  for (int i = 0; i <= 2 * cells; ++i) lines.push_back(0.5 * i / cells);
  return lines;
}

std::vector<double> BlockMesh::mapped_lines(int cells, const Setting& map) {
  std::vector<double> lines = uniform_lines(cells);
  for (double& line : lines) line = map.function()({.s = line});
  constexpr double rounding = 1e-9;
  if (std::abs(lines.front()) > rounding || std::abs(lines.back() - 1) > rounding) {
    map.fail(fmt::format("this must take s = 0 to 0 and s = 1 to 1, but gives {} and {}.",
                         to_text(lines.front()), to_text(lines.back())));
  }
  lines.front() = 0;
  lines.back() = 1;
  const auto fall = std::ranges::adjacent_find(lines, std::greater_equal());
  if (fall != lines.end()) {
    map.fail(fmt::format("this must rise all the way, but does not after s = {}.",
                         to_text(static_cast<double>(fall - lines.begin()) / (2 * cells))));
  }
  return lines;
}

}  // namespace runnel
