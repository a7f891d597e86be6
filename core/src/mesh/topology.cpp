#include "mesh/topology.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>

namespace runnel {
namespace {

/// Local coordinates of nodes are binary fractions, so they fit into one number exactly.
std::uint64_t packed(Vec local, int dimension) {
  const int bits = 63 / dimension;
  const auto scale = static_cast<double>(std::uint64_t{1} << (bits - 1));
  std::uint64_t result = 0;
  for (int axis = 0; axis < dimension; ++axis)
    result = (result << bits) + static_cast<std::uint64_t>(scale * local[axis]);
  return result;
}

/// Numbers an edge with its direction: twice its middle node, plus one if it runs from the greater
/// corner to the lesser. `nodes` are those of a cell or of a face.
template <class Nodes>
Index directed_edge(const Nodes& nodes, const std::array<int, 3>& edge) {
  return 2 * nodes[edge[2]] + (nodes[edge[0]] > nodes[edge[1]] ? 1 : 0);
}

struct Box {
  Vec centre;
  Vec size;
};

/// Recursive coordinate bisection. The cut through the fewest cells would pass the fewest values
/// between ranks, and the shortest cut would spare the strong couplings of stretched cells, which
/// smoothers need. This takes the geometric mean of the two measures.
void order_by_bisection(std::span<Index> cells, std::span<const Box> boxes) {
  if (cells.size() <= 1) return;
  Vec low = boxes[cells[0]].centre;
  Vec high = low;
  Vec sizes;
  for (const Index cell : cells) {
    const auto& [centre, size] = boxes[cell];
    low = {std::min(low.x, centre.x), std::min(low.y, centre.y), std::min(low.z, centre.z)};
    high = {std::max(high.x, centre.x), std::max(high.y, centre.y), std::max(high.z, centre.z)};
    sizes += size;
  }
  const Vec extent = high - low;
  int axis = 0;
  for (const int other : {1, 2}) {
    if (extent[other] * std::sqrt(sizes[axis]) > extent[axis] * std::sqrt(sizes[other]))
      axis = other;
  }
  const std::size_t half = cells.size() / 2;
  std::ranges::nth_element(cells, cells.begin() + static_cast<std::ptrdiff_t>(half), {},
                           [&](Index cell) { return std::pair(boxes[cell].centre[axis], cell); });
  order_by_bisection(cells.first(half), boxes);
  order_by_bisection(cells.subspan(half), boxes);
}

}  // namespace

Topology::Topology(const CoarseMesh& mesh)
    : mesh_(mesh), cell_of_tree_(mesh.cells.shapes.size()), neighbours_(mesh) {
  std::vector<Box> boxes(cell_of_tree_.size());
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    const auto position = [&](int node) { return mesh.positions[mesh.cells[cell][node]]; };
    const auto& edges = reference_cell(mesh.cells.shapes[cell]).edges;
    for (const auto& [start, end, middle] : edges) {
      const Vec along = position(end) - position(start);
      boxes[cell].centre += position(middle) / size_of(edges);
      boxes[cell].size += Vec{std::abs(along.x), std::abs(along.y), std::abs(along.z)} / 2;
    }
  }
  std::iota(cell_of_tree_.begin(), cell_of_tree_.end(), 0);
  order_by_bisection(cell_of_tree_, boxes);
  join_periodic_images();
}

void Topology::join_periodic_images() {
  const Index node_count = size_of(mesh_.positions);
  const Index edge_count = mesh_.periodic_faces.empty() ? 0 : 2 * node_count;
  DisjointSets corners(node_count);
  DisjointSets edges(edge_count);
  for (const auto& pair : mesh_.periodic_faces) {
    const FaceNodes own = nodes_of(mesh_.cells, pair[0]);
    const FaceNodes theirs = neighbours_.facing_nodes(pair[0]);
    for (int i = 0; i < corner_count(own.shape); ++i) corners.join(own[i], theirs[i]);
    for (const auto& edge : reference_cell(own.shape).edges) {
      for (const Index reversed : {0, 1})
        edges.join(directed_edge(own, edge) ^ reversed, directed_edge(theirs, edge) ^ reversed);
    }
  }
  for (Index node = 0; node < node_count; ++node) corner_classes_.push_back(corners.least(node));
  for (Index edge = 0; edge < edge_count; ++edge) edge_classes_.push_back(edges.least(edge));
}

/// A corner or an edge is named by one of its nodes. A side or a cell has a number after all nodes.
Key Topology::key(const CellPoint& point, bool periodic) const {
  const ReferenceCell& cell = reference_cell(mesh_.cells.shapes[point.cell]);
  const auto nodes = mesh_.cells[point.cell];
  const unsigned corners = cell.corners_around(point.local);
  if (std::popcount(corners) == 1) {
    const Index corner = nodes[std::countr_zero(corners)];
    return {periodic ? corner_classes_[corner] : corner};
  }
  for (const auto& edge : cell.edges) {
    if (cell.corners_of_node[edge[2]] != corners) continue;
    const Vec chord = cell.nodes[edge[1]] - cell.nodes[edge[0]];
    const double along = dot(point.local - cell.nodes[edge[0]], chord) / dot(chord, chord);
    const Index own = directed_edge(nodes, edge);
    const Index named = periodic ? edge_class(own) : own;
    return {named / 2, packed({named % 2 == 0 ? along : 1 - along}, 1)};
  }
  const auto entity = [&](Face face) {
    return size_of(corner_classes_) + std::int64_t{7} * face.cell + face.side;
  };
  const auto side = std::ranges::find(cell.sides, corners, &ReferenceCell::Side::corners);
  const Face own{point.cell, static_cast<int>(side - cell.sides.begin())};
  if (side == cell.sides.end()) return {entity(own), packed(point.local, cell.dimension)};
  const Vec on_side = side->map.inverse(point.local);
  const Face other = neighbours_.across(own);
  if (other.cell == none || own < other || (!periodic && neighbours_.is_periodic(own)))
    return {entity(own), packed(on_side, 2)};
  return {entity(other), packed(neighbours_.orientation(own).map(on_side), 2)};
}

std::vector<Face> Topology::neighbours_by_tree() const {
  std::vector<Index> tree_of_cell(cell_of_tree_.size());
  for (Index tree = 0; tree < size_of(cell_of_tree_); ++tree)
    tree_of_cell[cell_of_tree_[tree]] = tree;
  std::vector<Face> result;
  for (const Index cell : cell_of_tree_) {
    for (int side = 0; side < side_count(mesh_.cells.shapes[cell]); ++side) {
      const Face other = neighbours_.across({cell, side});
      result.push_back(other.cell == none ? Face{} : Face{tree_of_cell[other.cell], other.side});
    }
  }
  return result;
}

std::vector<Index> Topology::corners_by_tree() const {
  std::vector<Index> result;
  for (const Index cell : cell_of_tree_) {
    for (const Index corner : mesh_.cells[cell].first(corner_count(mesh_.cells.shapes[cell])))
      result.push_back(corner_classes_[corner]);
  }
  return result;
}

Connectivity Topology::connectivity() const {
  return {size_of(cell_of_tree_), neighbours_by_tree(), corners_by_tree()};
}

OctreeConnectivity Topology::octree_connectivity() const {
  const ReferenceCell& cube = reference_cell(CellShape::hexahedron);
  OctreeConnectivity result{
      size_of(cell_of_tree_), neighbours_by_tree(), {}, {}, corners_by_tree()};
  for (const Index cell : cell_of_tree_) {
    for (const auto& edge : cube.edges)
      result.edges.push_back(edge_class(directed_edge(mesh_.cells[cell], edge)));
    for (int side = 0; side < size_of(cube.sides); ++side) {
      const Face other = neighbours_.across({cell, side});
      for (int corner = 0; corner < corner_count(cube.side_shape); ++corner) {
        result.facing_corners.push_back(
            other.cell == none ? none
                               : cube.sides[other.side]
                                     .nodes[neighbours_.orientation({cell, side}).nodes[corner]]);
      }
    }
  }
  return result;
}

}  // namespace runnel
