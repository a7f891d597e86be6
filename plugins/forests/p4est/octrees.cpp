#include "octrees.hpp"

#include <mpi.h>
#include <p4est_to_p8est.h>

#include <p8est_bits.h>
#include <p8est_extended.h>
#include <p8est_io.h>

#include <cstdint>
#include <map>

#include "adapt.hpp"
#include "runnel/reference_cell.hpp"

namespace runnel::octrees {
namespace {

/// p8est numbers the faces as we do. It gives an orientation as the place, on the face with the
/// higher number, of the first corner of the other face.
int orientation_of(const OctreeConnectivity& given, Face own, Face other) {
  if (other.side < own.side) std::swap(own, other);
  const std::vector<int>& nodes = reference_cell(CellShape::hexahedron).sides[own.side].nodes;
  int place = 0;
  while (bit_corner[nodes[place]] != p8est_face_corners[own.side][0]) ++place;
  const int facing = given.facing_corners[4 * (P8EST_FACES * own.cell + own.side) + place];
  return p8est_corner_face_corners[bit_corner[facing]][other.side];
}

void set_edges(const OctreeConnectivity& given, const std::map<Index, std::vector<Index>>& edges,
               p8est_connectivity_t& trees) {
  Index edge = 0;
  Index entry = 0;
  for (const auto& [number, slots] : edges) {
    trees.ett_offset[edge] = entry;
    for (const Index slot : slots) {
      const Index tree = slot / P8EST_EDGES;
      const auto [start, end, middle] =
          reference_cell(CellShape::hexahedron).edges[slot % P8EST_EDGES];
      const int own = p8est_child_corner_edges[bit_corner[start]][bit_corner[end]];
      const bool is_reversed =
          (bit_corner[start] > bit_corner[end]) != (given.edges[slot] % 2 == 1);
      trees.tree_to_edge[P8EST_EDGES * tree + own] = edge;
      trees.edge_to_tree[entry] = tree;
      trees.edge_to_edge[entry++] = static_cast<std::int8_t>(own + (is_reversed ? P8EST_EDGES : 0));
    }
    ++edge;
  }
}

}  // namespace

std::vector<Leaf> adapt(const OctreeConnectivity& connectivity, std::span<const Leaf> leaves,
                        std::span<const Mark> marks, const Communicator& ranks) {
  const auto corners = places_by_number(connectivity.corners);
  const auto edges = places_by_number(connectivity.edges, 2);
  const ConnectivityPointer trees(
      p8est_connectivity_new(0, connectivity.tree_count, size_of(edges),
                             size_of(connectivity.edges), size_of(corners),
                             size_of(connectivity.corners)),
      &p8est_connectivity_destroy);
  for (Index slot = 0; slot < size_of(connectivity.neighbours); ++slot) {
    const Face own{slot / P8EST_FACES, slot % P8EST_FACES};
    const Face other = connectivity.neighbours[slot];
    trees->tree_to_tree[slot] = other.cell == none ? own.cell : other.cell;
    trees->tree_to_face[slot] = static_cast<std::int8_t>(
        other.cell == none ? own.side
                           : other.side + P8EST_FACES * orientation_of(connectivity, own, other));
  }
  set_edges(connectivity, edges, *trees);
  set_corners(corners, *trees);
  return adapt_trees(*trees, leaves, marks, ranks);
}

}  // namespace runnel::octrees
