#pragma once

#include <optional>
#include <vector>

#include "run/stage.hpp"

namespace runnel {

/// The leaves that the case's `adapt` asks for next, if they differ from the stage's. Collective.
std::optional<std::vector<Leaf>> adapted_leaves(Model& model, const Stage& stage);

/// The most adaptations in one step.
int adaptation_rounds(const Model& model, bool first_step);

}  // namespace runnel
