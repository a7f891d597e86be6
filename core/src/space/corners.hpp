#pragma once

#include <vector>

#include "runnel/iterative_solver.hpp"
#include "space/discretisation.hpp"
#include "space/unknowns.hpp"

namespace runnel {

/// Numbers the chosen values across ranks: this rank's own in their order, and then its ghosts.
/// Collective.
struct ChosenValues {
  /// Only the owner's choice counts.
  ChosenValues(const Discretisation& space, const std::vector<bool>& is_chosen);

  Index owned = 0;
  std::vector<Index> of_value;  ///< It is `none` for a value that is not chosen.
  std::vector<NodeId> ids;
};

/// Collective.
CornerInterpolation interpolate_from_corners(const Discretisation& space, const TimeLevel& level,
                                             const Unknowns& unknowns);

}  // namespace runnel
