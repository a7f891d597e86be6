#include "runnel/toolkit/neighbours.hpp"

#include <array>
#include <limits>
#include <span>
#include <utility>

#include "mesh/face_match.hpp"

namespace runnel {
namespace {

/// A face's two least nodes that are not corners. No other face has both. A segment has only one.
std::array<Index, 2> signature(const Cells& cells, Face face) {
  const FaceNodes nodes = nodes_of(cells, face);
  std::array<Index, 2> least;
  least.fill(std::numeric_limits<Index>::max());
  for (int i = corner_count(nodes.shape); i < nodes.size(); ++i)
    least = {std::min(least[0], nodes[i]), std::min(least[1], std::max(least[0], nodes[i]))};
  return least;
}

}  // namespace

Neighbours::Neighbours(const CoarseMesh& mesh)
    : mesh_(mesh),
      sides_(2 * mesh.dimension),
      across_(sides_ * mesh.cells.shapes.size()),
      is_periodic_(across_.size()) {
  const auto pair = [&](Face one, Face other) {
    across_[slot(one)] = other;
    across_[slot(other)] = one;
  };
  // The faces that have found no partner yet are in linked lists, one for each least node.
  struct Waiting {
    Face face;
    Index second_node;
    Index next;
  };
  std::vector<Waiting> waiting;
  std::vector<Index> first_waiting(mesh.positions.size(), none);
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    for (int side = 0; side < side_count(mesh.cells.shapes[cell]); ++side) {
      const auto [least, second] = signature(mesh.cells, {cell, side});
      Index at = first_waiting[least];
      while (at != none && waiting[at].second_node != second) at = waiting[at].next;
      if (at != none) {
        pair({cell, side}, waiting[at].face);
      } else {
        waiting.push_back(
            {{cell, side}, second, std::exchange(first_waiting[least], size_of(waiting))});
      }
    }
  }
  for (const auto& [one, other] : mesh.periodic_faces) {
    pair(one, other);
    is_periodic_[slot(one)] = is_periodic_[slot(other)] = true;
  }
}

const ReferenceCell::Symmetry& Neighbours::orientation(Face face) const {
  if (!is_periodic(face)) {
    const FaceNodes own = nodes_of(mesh_.cells, face);
    const FaceNodes theirs = nodes_of(mesh_.cells, across(face));
    for (const auto& symmetry : reference_cell(own.shape).symmetries) {
      if (std::ranges::equal(own, symmetry.nodes, {}, {}, [&](int node) { return theirs[node]; }))
        return symmetry;
    }
  }
  const FaceGeometry own(mesh_, face);
  const FaceGeometry theirs(mesh_, across(face));
  return *match_faces(own, theirs, theirs.centre() - own.centre()).orientation;
}

FaceNodes Neighbours::facing_nodes(Face face) const {
  const FaceNodes theirs = nodes_of(mesh_.cells, across(face));
  FaceNodes result{theirs.shape};
  std::ranges::transform(orientation(face).nodes, result.items.begin(),
                         [&](int node) { return theirs[node]; });
  return result;
}

}  // namespace runnel
