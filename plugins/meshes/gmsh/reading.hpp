#pragma once

#include <string>

#include "runnel/setting.hpp"

namespace runnel::msh {

/// Has Gmsh read the file, and returns the bytes of its `Listing`. Only a `.geo` is run as a
/// script.
std::string read(const Setting& file);

}  // namespace runnel::msh
