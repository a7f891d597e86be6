#pragma once

#include <vector>

#include "space/discretisation.hpp"

namespace runnel {

/// This rank's faces on which a condition acts on a field: those chosen, each from the side on
/// which the field exists, and without the axis. Refuses the case if none is chosen. Collective.
std::vector<Face> condition_faces(const BoundarySelection& on, const Field& field,
                                  const Discretisation& space);

}  // namespace runnel
