#include "runnel/toolkit/neighbours.hpp"

#include <utility>

namespace runnel {

Neighbours::Neighbours(const CoarseMesh& mesh)
    : across_(sides_ * mesh.cells.shapes.size()), is_periodic_(across_.size()) {
  const auto pair = [&](Face one, Face other) {
    across_[slot(one)] = other;
    across_[slot(other)] = one;
  };
  std::vector<Face> face_of_middle(mesh.positions.size());
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    for (int side = 0; side < side_count(mesh.cells.shapes[cell]); ++side) {
      const Face face{cell, side};
      const Face other = std::exchange(face_of_middle[mesh.cells.face_nodes(face)[2]], face);
      if (other.cell != none) pair(face, other);
    }
  }
  for (const auto& [one, other] : mesh.periodic_faces) {
    pair(one, other);
    is_periodic_[slot(one)] = is_periodic_[slot(other)] = true;
  }
}

}  // namespace runnel
