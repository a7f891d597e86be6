#pragma once

#include "assembly/cell_batches.hpp"
#include "runnel/error.hpp"

namespace runnel {

enum class CellsToCheck { all, moving };

/// Throws an `Error` with this status if a cell is inside out, or the mesh does not keep to its
/// axis. `cells` must have the state's positions. Collective.
void require_valid_cells(const Discretisation& space, const CellBatches& cells, const State& state,
                         CellsToCheck which, Status status);

}  // namespace runnel
