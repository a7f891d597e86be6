#pragma once

#include <string>
#include <vector>

#include "runnel/communicator.hpp"
#include "runnel/function.hpp"
#include "runnel/local_mesh.hpp"

namespace runnel {

/// Boundaries chosen in a case by name, number or position; from `Context::boundaries`.
struct BoundarySelection {
  std::vector<Face> coarse_faces;  ///< The coarse faces that are selected entirely; sorted.
  /// The "where" expressions. Each selects refined faces that lie on `outer_faces`, by the position
  /// of their centres at the start time.
  std::vector<Function> tests;
  std::vector<Face> outer_faces;  ///< The coarse mesh's boundary, without periodic faces; sorted.
  std::string where;              ///< The file, line and JSON path, for messages.

  /// This rank's chosen faces. Refuses the case if no rank has any. Collective.
  std::vector<Face> faces(const LocalMesh& mesh, const Communicator& ranks) const;
  /// The rest of this rank's boundary.
  std::vector<Face> other_faces(const LocalMesh& mesh) const;
};

}  // namespace runnel
