#pragma once

#include <string>

#include "runnel/run.hpp"

namespace runnel {

std::string version();
/// The types that the search finds, by kind.
std::string list_plugins(const PluginSearch& search);
/// One type's parameters.
std::string describe(const PluginSearch& search, const std::string& type);

/// All types and the top-level keys, as a Markdown page.
std::string reference_page(const PluginSearch& search);
/// A JSON Schema for cases that use the types that the search finds.
std::string case_schema(const PluginSearch& search);
/// Writes a working plugin project into the new folder `name`, and returns what to do next.
std::string new_plugin(const std::string& kind, const std::string& name);

}  // namespace runnel
