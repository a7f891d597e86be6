#pragma once

#include "model/model.hpp"

namespace runnel {

/// Whether the element being made may take an earlier field as the one that it declares. Both must
/// be alike and no constraint, and each element must have a region.
bool may_share(const Model& model, const Field& earlier, const Field& declared);

/// Reads the elements' `region` keys for the new coarse mesh, and fills `Physics::regions`. Cells
/// that have no field are taken out of the mesh. Returns whether there were any.
bool read_regions(Model& model);

/// Per coarse cell: whether a `Parameter::regions` chooses it. A null `key` chooses all.
std::vector<bool> chosen_cells(const CoarseMesh& mesh, std::span<const Region> regions,
                               const Setting* key);

}  // namespace runnel
