#pragma once

#include "runnel/context.hpp"

namespace runnel {

/// In a steady case, nothing sets the pressure of a closed body of fluid that a solid touches. This
/// gives each such body the equation that it keeps its volume.
void keep_trapped_volumes(Context& context);

}  // namespace runnel
