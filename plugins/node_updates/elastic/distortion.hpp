#pragma once

#include "runnel/solution.hpp"

namespace runnel {

/// The corner of a cell that has been flattened most since the start.
struct Distortion {
  /// The volume that the corner's edges span, over the cube (or square) of their mean length. It is
  /// given as a fraction of what it was.
  double quality = 1;
  Vec position;
};

/// Collective.
Distortion worst_distortion(const Solution& solution);

}  // namespace runnel
