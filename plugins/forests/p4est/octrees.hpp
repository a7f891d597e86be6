#pragma once

#include <span>
#include <vector>

#include "runnel/communicator.hpp"
#include "runnel/octree_forest.hpp"

namespace runnel::octrees {

/// Does what `OctreeForest::adapt_octrees` says.
std::vector<Leaf> adapt(const OctreeConnectivity& connectivity, std::span<const Leaf> leaves,
                        std::span<const Mark> marks, const Communicator& ranks);

}  // namespace runnel::octrees
