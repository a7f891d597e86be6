#pragma once

#include <span>
#include <vector>

#include "space/constraints.hpp"

namespace runnel {

/// Numbers the free values: those that this rank owns, then ghosts.
struct Unknowns {
  Unknowns() = default;
  /// `held` are further owned values that the solver leaves alone. Collective.
  Unknowns(const Discretisation& space, const Constraints& constraints,
           std::span<const Index> held);

  Index owned = 0;
  GlobalIndex total = 0;
  std::vector<Index> of_value;  ///< `none` for a value that is not free.
  std::vector<Index> values;
  std::vector<GlobalIndex> ids;
};

}  // namespace runnel
