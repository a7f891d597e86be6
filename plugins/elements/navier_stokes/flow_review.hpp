#pragma once

#include <string>

#include "runnel/context.hpp"
#include "runnel/solution.hpp"

namespace runnel::flow {

/// Finds boundary conditions that a flow cannot honour. Collective.
void review_conditions(const Context& context, const Solution& solution, const Field& velocity,
                       const Field& pressure);

/// Advice if fluid enters fast through a boundary that leaves its velocity free; otherwise empty.
/// Collective.
std::string explain_open_inflow(const Context& context, const Solution& solution,
                                const Fluid& fluid);

}  // namespace runnel::flow
