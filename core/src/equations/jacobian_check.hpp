#pragma once

#include <string>
#include <vector>

#include "equations/equations.hpp"

namespace runnel {

/// How well one block of the Jacobian agrees with differences of the residual.
struct BlockError {
  std::string equations;
  std::string unknowns;
  double relative_error = 0;  ///< The least, over steps of several sizes.
  double step = 0;            ///< The step that gave it, relative to the size of the unknowns.
};

/// Compares every block that is not zero, along a few random directions, at a state disturbed so
/// that no term vanishes by symmetry. Changes the state. Collective.
std::vector<BlockError> compare_jacobian(Equations& equations);

}  // namespace runnel
