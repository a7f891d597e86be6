#pragma once

#include <span>
#include <vector>

#include "runnel/mesh.hpp"

namespace runnel {

/// The directions in which the nodes of a mesh may move while some faces are driven.
struct Freedoms {
  /// With `sliding`, a node may move within the flat boundaries that it lies on.
  Freedoms(const CoarseMesh& mesh, std::span<const Face> driven, bool sliding);

  std::vector<std::vector<Vec>> directions;  ///< Per node, and orthonormal.
  std::vector<Index> leaders;  ///< Per node: the periodic image that it moves with, or itself.
};

}  // namespace runnel
