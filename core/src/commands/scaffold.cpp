#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "base/file.hpp"
#include "registry/catalogue.hpp"
#include "runnel/manual.hpp"

namespace runnel {
namespace {

namespace fs = std::filesystem;

std::string replaced(std::string text, std::string_view from, const std::string& to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

void require_free_name(const std::string& name) {
  const auto allowed = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-';
  };
  if (name.empty() || std::isalpha(static_cast<unsigned char>(name[0])) == 0 ||
      !std::ranges::all_of(name, allowed)) {
    throw Error(Status::bad_input,
                "a plugin's name starts with a letter, and has only letters, digits, _ and -.");
  }
  if (fs::exists(fs::symlink_status(name))) {
    throw Error(Status::bad_input, fmt::format("./{} exists already. Choose another name.", name));
  }
}

}  // namespace

std::string new_plugin(const std::string& kind, const std::string& name) {
  const fs::path templates = core_library_folder() + "/runnel/templates";
  std::vector<std::string> kinds;
  for (const auto& entry : fs::directory_iterator(templates)) {
    if (entry.is_directory()) kinds.push_back(entry.path().filename());
  }
  std::ranges::sort(kinds);
  if (std::ranges::count(kinds, kind) == 0) {
    throw Error(Status::bad_input,
                fmt::format("unknown kind \"{}\". {}", kind, suggest(kind, kinds)));
  }
  require_free_name(name);

  make_folders(name);
  const auto copy = [&](const fs::path& from, const std::string& to) {
    std::ostringstream text;
    text << std::ifstream(from).rdbuf();
    const std::string filled = replaced(replaced(text.str(), "my_plugin", name), "@RUNNEL_PACKAGE@",
                                        core_library_folder() + "/cmake/Runnel");
    write_file(fs::path(name) / to, filled);
  };
  copy(templates / "CMakeLists.txt.in", "CMakeLists.txt");
  copy(templates / kind / "plugin.cpp", name + ".cpp");
  copy(templates / kind / "case.json", "case.json");
  // Later releases bundle more types, so such a name must not be refused.
  const bool hides = fs::exists(fmt::format("{}/{}.so", installed_plugin_folder(), name));
  return fmt::format(
      "{1}Wrote {0}/{0}.cpp, with a CMakeLists.txt and a case. To build and run it:\n\n"
      "  cd {0}\n  cmake -B build && cmake --build build\n  runnel run case.json\n",
      name, hides ? "warning: a bundled type has this name too, and yours will hide it.\n" : "");
}

}  // namespace runnel
