#include "registry/library.hpp"

#include <fmt/core.h>
#include <link.h>

#include <boost/dll/runtime_symbol_info.hpp>
#include <boost/dll/shared_library.hpp>
#include <cstring>
#include <fstream>
#include <string_view>

namespace runnel {
namespace {

std::string explain_load_failure(const std::string& reason) {
  const auto says = [&](const char* words) { return reason.find(words) != std::string::npos; };
  const char* advice = "It is not a shared library for this machine.";
  if (says("undefined symbol")) {
    advice = "It uses a symbol that is missing: link what defines it, or rebuild the plugin.";
  } else if (says("failed to map segment") || says("annot allocate memory")) {
    advice = "There is no memory left for it: raise the limit that `ulimit -v` shows.";
  } else if (says("cannot open shared object")) {
    advice = "A library that it depends on is missing: install that, or set LD_LIBRARY_PATH.";
  }
  return fmt::format("it cannot be loaded. {} ({})", advice, reason);
}

/// The dynamic loader would map a truncated library, and then crash on the missing pages. The
/// section headers are at the end of the file, so a truncated file lacks some of them.
bool is_truncated(const std::string& file) {
  ElfW(Ehdr) header{};
  std::ifstream(file, std::ios::binary).read(reinterpret_cast<char*>(&header), sizeof header);
  return std::memcmp(header.e_ident, ELFMAG, SELFMAG) == 0 &&
         header.e_shoff + std::uintmax_t{header.e_shnum} * header.e_shentsize >
             std::filesystem::file_size(file);
}

void register_types(const boost::dll::shared_library& code, Library& library) {
  constexpr const char* entry_point = "runnel_plugin";
  if (!code.has(entry_point)) {
    library.problem =
        "it is no Runnel plugin: it lacks the entry point that RUNNEL_PLUGIN defines.";
    return;
  }
  const PluginEntry* entry = code.get<const PluginEntry*()>(entry_point)();
  if (std::string_view(entry->abi) != RUNNEL_ABI) {
    library.problem = fmt::format(
        "it was built for the ABI \"{}\", and this Runnel has \"{}\". Rebuild it against this "
        "installation: cmake -B build --fresh && cmake --build build",
        entry->abi, RUNNEL_ABI);
    return;
  }
  if (entry->revision > api_revision) {
    library.problem = fmt::format(
        "it was built for a newer Runnel: revision {} of the headers, and this one has {}. Install "
        "that Runnel, or rebuild it against this one.",
        entry->revision, api_revision);
    return;
  }
  library.version = entry->version;
  Registry registry;
  entry->register_types(registry);
  library.types = std::move(registry.types);
  library.supports = std::move(registry.supports);
  library.supports.resize(library.types.size());
}

}  // namespace

Library load_library(const std::string& file) {
  Library library{file};
  if (is_truncated(file)) return {file, {}, {}, "it is truncated. Copy or build it again."};
  boost::dll::shared_library code;
  // Never unloaded: exceptions and objects that outlive `code` point into it.
  const auto mode = static_cast<boost::dll::load_mode::type>(RTLD_NOW | RTLD_NODELETE);
  try {
    code.load(std::filesystem::absolute(file), mode);
  } catch (const std::exception& error) {
    library.problem = explain_load_failure(error.what());
    return library;
  }
  try {
    register_types(code, library);
  } catch (const std::exception& error) {
    library.problem = fmt::format("it threw an exception while registering: {}", error.what());
  } catch (...) {
    library.problem = "it threw an exception while registering.";
  }
  return library;
}

std::string core_library_folder() {
  return std::filesystem::weakly_canonical(boost::dll::this_line_location()).parent_path();
}

std::string installed_plugin_folder() { return core_library_folder() + "/runnel/plugins"; }

}  // namespace runnel
