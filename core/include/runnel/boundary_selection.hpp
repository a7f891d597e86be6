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
  /// Each chooses among the parts of `candidates`, by the start position of their middles.
  std::vector<Function> tests;
  std::vector<Face> candidates;  ///< Sorted.
  std::string where;             ///< Its place in the case.

  /// This rank's chosen faces. Refuses the case if no rank has any. Collective.
  std::vector<Face> faces(const LocalMesh& mesh, const Communicator& ranks) const;
};

}  // namespace runnel
