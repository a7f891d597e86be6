#pragma once

#include <string_view>

#include "runnel/plugin.hpp"

namespace runnel {

/// The newest case format that this version reads.
inline constexpr int case_format_version = 1;

/// The top-level keys.
const Parameters& case_parameters();
/// Keys that the core reads on every component of a kind, besides the plugin's own.
Parameters common_parameters(std::string_view kind);

/// Whether a type has such a key of its own. That then hides a common key of the same name.
bool declares(const ComponentType& type, const std::string& key);

/// Every key of a component: "type", its own, and the common ones.
Parameters all_parameters(const ComponentType& type);

}  // namespace runnel
