#pragma once

#include <vector>

#include "model/model.hpp"
#include "space/discretisation.hpp"

namespace runnel {

/// The coarse mesh after the case's `refine`. Collective.
std::vector<Leaf> start_leaves(Model& model);

/// The case's `initial` at each of `times`, of which the first is the start time. Collective.
std::vector<TimeLevel> start_levels(const Model& model, const Discretisation& space,
                                    std::span<const double> times);

}  // namespace runnel
