#pragma once

#include <string>
#include <vector>

#include "runnel/plugin.hpp"

namespace runnel {

/// What a plugin library gave when it was loaded.
struct Library {
  std::string file;
  std::string version{};
  std::vector<ComponentType> types{};
  std::string problem{};                      ///< Why it cannot be used; empty if it can.
  std::vector<Registry::Support> supports{};  ///< One for each of `types`.
};

/// Loads a library for the life of the process. A failure is returned, not thrown.
Library load_library(const std::string& file);

/// The folder of the core library. The rest of the installation is found from it.
std::string core_library_folder();
/// The folder of the bundled plugins.
std::string installed_plugin_folder();

}  // namespace runnel
