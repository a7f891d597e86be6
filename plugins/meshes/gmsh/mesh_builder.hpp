#pragma once

#include "listing.hpp"
#include "runnel/context.hpp"

namespace runnel::msh {

/// Makes every cell quadratic and anticlockwise, and drops repeated cells and unused nodes.
/// Refuses, pointing at `file`, what is not a plane mesh.
CoarseMesh build_mesh(const Listing& listing, const Setting& file, bool follow_periodic,
                      const Context& context);

}  // namespace runnel::msh
