#pragma once

#include <algorithm>
#include <vector>

#include "runnel/toolkit/boundary_faces.hpp"

namespace runnel {

/// For a condition that sets a pressure, to which another load would silently add. It refuses the
/// case if `clashes(use, is_later)` holds for another load on the velocity on any of its faces.
template <class Clashes>
void require_sole_load(const Context& context, const BoundaryCondition& own, const Field& velocity,
                       const Clashes& clashes) {
  std::vector<Face> shared;
  for (const BoundaryFace& face : coarse_boundary_faces(context, context.cells_of(velocity))) {
    const auto place = std::ranges::find(face.uses, &own, &BoundaryFace::Use::condition);
    for (auto use = face.uses.begin(); use != face.uses.end() && place != face.uses.end(); ++use) {
      if (use != place && use->load != nullptr && use->acts_on(velocity) &&
          clashes(*use, use > place))
        shared.push_back(face.coarse);
    }
  }
  if (shared.empty()) return;
  throw Error(Status::bad_input,
              selection_of(own)->where + ": another condition also loads " +
                  name_faces(context.coarse_mesh(), shared, context.ranks()) +
                  ", and the two pressures would add up. Leave those faces out of one.");
}

}  // namespace runnel
