#pragma once

#include <string>

#include "runnel/context.hpp"

namespace runnel::msh {

/// Has Gmsh read the file, and returns the bytes of its `Listing`. Only a `.geo` is run as a
/// script. Warnings, Gmsh's own included, go to `context`.
std::string read(const Setting& file, const Context& context);

}  // namespace runnel::msh
