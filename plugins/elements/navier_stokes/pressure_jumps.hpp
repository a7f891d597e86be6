#pragma once

#include <vector>

#include "runnel/context.hpp"

namespace runnel::flow {

/// The coarse faces of this fluid that have another beyond them.
std::vector<Face> border_with_other_fluids(const Context& context, const Fluid& fluid);

/// The coarse faces inside the fluid across which conditions fix the velocity.
std::vector<Face> thin_walls(const Context& context, const Field& velocity);

}  // namespace runnel::flow
