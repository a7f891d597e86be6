#pragma once

#include <optional>
#include <vector>

#include "time/mesh_state.hpp"

namespace runnel {

/// The leaves that the case's `adapt` asks for next, if they differ from the present ones.
/// Collective.
std::optional<std::vector<Leaf>> adapted_leaves(Model& model, const MeshState& mesh_state);

/// The most adaptations in the step that follows `steps_done` others.
int adaptation_rounds(const Model& model, long steps_done);

}  // namespace runnel
