#pragma once

#include <string>
#include <vector>

#include "runnel/communicator.hpp"
#include "runnel/function.hpp"
#include "runnel/local_mesh.hpp"

namespace runnel {

/// Boundaries chosen in a case by name, number or position; from `Context::boundaries`.
struct BoundarySelection {
  std::vector<Face> coarse_faces;  ///< Chosen whole; sorted.
  /// Each chooses among the parts of `outer_faces`, by the start position of their middles.
  std::vector<Function> tests;
  std::vector<Face> outer_faces;  ///< The coarse mesh's boundary, without periodic faces; sorted.
  std::string where;              ///< Its place in the case.

  /// This rank's chosen faces. Refuses the case if no rank has any. Collective.
  std::vector<Face> faces(const LocalMesh& mesh, const Communicator& ranks) const;
  /// The rest of this rank's boundary.
  std::vector<Face> other_faces(const LocalMesh& mesh) const;
};

}  // namespace runnel
