#pragma once

#include "listing.hpp"
#include "runnel/mesh.hpp"
#include "runnel/setting.hpp"

namespace runnel::msh {

/// Makes every cell quadratic and anticlockwise, and drops repeated cells and unused nodes.
/// Refuses, pointing at `file`, what is not a plane mesh.
CoarseMesh build_mesh(const Listing& listing, const Setting& file, bool follow_periodic);

}  // namespace runnel::msh
