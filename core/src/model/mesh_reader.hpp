#pragma once

#include "model/model.hpp"

namespace runnel {

/// Reads `mesh`, `surfaces` and `node_update`, once the elements exist, and checks that the mesh
/// follows its curves. Collective.
void read_mesh(Model& model);

}  // namespace runnel
