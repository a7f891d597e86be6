#pragma once

#include <algorithm>
#include <cmath>

#include "runnel/toolkit/face_geometry.hpp"

namespace runnel {

/// How well one face, moved by a shift, lies against another.
struct FaceMatch {
  const ReferenceCell::Symmetry* orientation = nullptr;  ///< The best. Null if the shapes differ.
  double misfit = HUGE_VAL;  ///< The largest distance between matching nodes.
};

/// Faces that lie against each other have opposite normals, so only reflections are tried.
inline FaceMatch match_faces(const FaceGeometry& face, const FaceGeometry& other, Vec shift) {
  FaceMatch best;
  for (const auto& symmetry : reference_cell(face.shape).symmetries) {
    if (!symmetry.is_reflection || face.shape != other.shape) continue;
    double misfit = 0;
    for (int i = 0; i < face.size(); ++i)
      misfit = std::max(misfit, norm(face[i] + shift - other[symmetry.nodes[i]]));
    if (best.orientation == nullptr || misfit < best.misfit) best = {&symmetry, misfit};
  }
  return best;
}

}  // namespace runnel
