#pragma once

#include <vector>

#include "runnel/context.hpp"

namespace runnel {

/// Per coarse cell: its fluid, or null.
std::vector<const Fluid*> fluids_by_cell(const Context& context);

/// The fluid beside the faces that `settings["on"]` chooses. Refuses the case if there are two.
const Fluid& fluid_beside(const Context& context, const Setting& settings);

}  // namespace runnel
