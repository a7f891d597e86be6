#pragma once

#include <vector>

#include "listing.hpp"
#include "runnel/context.hpp"
#include "runnel/region_mesh.hpp"

namespace runnel::msh {

struct NamedMesh {
  CoarseMesh mesh;
  std::vector<Region> regions;
};

/// Makes the cells, and gives them the listing's boundaries, regions and periodic links. Errors
/// point at `file`.
NamedMesh build_mesh(const Listing& listing, const Setting& file, bool follow_periodic,
                     const Context& context);

}  // namespace runnel::msh
