#pragma once

#include <set>
#include <string>

#include "model/model.hpp"

namespace runnel {

/// Refuses a node update that leaves a boundary behind its curve or surface, or behind the mesh's
/// own formula. If there is no node update, a wall that moves gets a warning.
void require_mesh_to_follow_walls(const Model& model);

/// Warns of curves that nothing uses, and of moving curves that no boundary is tied to.
void warn_of_untied_curves(const Model& model, const std::set<std::string>& used_by_elements);

}  // namespace runnel
