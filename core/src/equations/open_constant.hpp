#pragma once

#include <span>

#include "assembly/assembler.hpp"
#include "space/value_rules.hpp"

namespace runnel {

/// Whether the boundary conditions leave a declared constant open: whether a constant added to
/// `values`, which are one field's on one piece of the mesh, leaves every equation as it is. The
/// effect of a uniform change is compared with that of a rough change of the same size. Collective.
bool is_constant_open(std::span<const Index> values, const Discretisation& space,
                      const ValueRules& rules, const State& state, Assembler& assembler);

}  // namespace runnel
