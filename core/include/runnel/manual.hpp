#pragma once

#include <string>

#include "runnel/run.hpp"

namespace runnel {

std::string version();
/// The types that the search finds, by kind.
std::string list_plugins(const PluginSearch& search);
/// One type's parameters.
std::string describe(const PluginSearch& search, const std::string& type);

}  // namespace runnel
