#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runnel/context.hpp"

namespace runnel {

/// The cells of a fluid that a path through that fluid joins to these faces.
std::vector<bool> cells_beside(const Context& context, const Fluid& fluid,
                               std::span<const Face> faces);

/// Whether no fluid can enter or leave these cells, other than by moving a free surface.
bool is_closed(const Context& context, const Fluid& fluid, const std::vector<bool>& cells);

/// Adds the equation that gives the cells a volume, as that of an unknown off the mesh. If no
/// volume is given, they keep the one that they start with. If there is a `pressure`, the unknown
/// is a uniform source in its equations.
void add_volume_equation(Context& context, std::vector<bool> cells, Index unknown,
                         std::optional<double> volume, const Field* pressure);

}  // namespace runnel
