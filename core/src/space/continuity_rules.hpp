#pragma once

#include "space/constraints.hpp"
#include "space/discretisation.hpp"

namespace runnel {

/// Adds the rules that keep fields continuous where coarse and fine cells meet, or the layers of a
/// `Cut`; and the one that keeps `ValueLayout::absent` at zero. Collective.
void add_hanging_rules(const Discretisation& space, Constraints& constraints);

/// Returns constraints that hold only the rules of `add_hanging_rules`. Collective.
Constraints hanging_rules(const Discretisation& space);

}  // namespace runnel
