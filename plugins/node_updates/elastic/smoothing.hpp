#pragma once

#include "runnel/context.hpp"

namespace runnel {

/// Adds the equations of the displacement in the cells that are in no solid. They are those of a
/// soft elastic body that turns freely, and resists being squeezed flat. A coarse cell's stiffness
/// goes as its size to the power of minus `stiffening`.
void add_smoothing(Context& context, double stiffening, double poisson_ratio);

}  // namespace runnel
