#pragma once

#include <string>
#include <vector>

#include "registry/catalogue.hpp"

namespace runnel {

/// The values of `coordinates` in which a type may be used. They are those that it declares, but:
/// solvers, steppers and functions never see the coordinates; and a plane mesh, with its curves and
/// its motion, is also an axisymmetric one.
std::vector<std::string> supported_coordinates(const Catalogue::Entry& entry);

/// Whether a type may be used where some field is absent from some cells.
bool supports_regions(const Catalogue::Entry& entry);

}  // namespace runnel
