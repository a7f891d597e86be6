#include "runnel/examples.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>
#include <tuple>

#include "base/file.hpp"
#include "base/json.hpp"
#include "registry/library.hpp"
#include "runnel/error.hpp"

namespace runnel {
namespace {

namespace fs = std::filesystem;

fs::path shared_folder() { return fs::path(core_library_folder()).parent_path() / "share"; }
fs::path cases_folder() { return shared_folder() / "runnel/cases"; }

std::string contents_of(const fs::path& file) {
  std::ostringstream text;
  text << std::ifstream(file, std::ios::binary).rdbuf();
  return text.str();
}

/// Adds the value of every key `file`.
void find_named_files(const Json& value, std::vector<std::string>& names) {
  if (value.key == "file" && value.is(Json::Kind::string)) names.push_back(value.text);
  for (const Json& item : value.items) find_named_files(item, names);
}

/// The contents of the files that make up a copy of the case, by their paths in the copy.
std::map<std::string, std::string> files_of_copy(const ShippedCase& example) {
  std::string text = contents_of(example.file);
  std::vector<std::string> names;
  find_named_files(parse_json(text, example.file), names);
  std::map<std::string, std::string> files;
  for (const std::string& name : names) {
    const fs::path source = (fs::path(example.file).parent_path() / name).lexically_normal();
    // A long case reaches up to the shared meshes, and its copy must not.
    const std::string path = source.lexically_relative(cases_folder());
    files[path] = contents_of(source);
    if (const auto at = text.find('"' + name + '"'); at != std::string::npos)
      text.replace(at + 1, name.size(), path);
  }
  files[example.name + ".json"] = text;
  return files;
}

}  // namespace

std::vector<ShippedCase> shipped_cases() {
  if (!fs::is_directory(cases_folder())) {
    throw Error(Status::bad_input,
                fmt::format("this installation lacks its examples, which belong in {}.",
                            cases_folder().string()));
  }
  std::vector<ShippedCase> cases;
  for (const auto& entry : fs::recursive_directory_iterator(cases_folder())) {
    const fs::path& file = entry.path();
    // Someone may have run a case in place, and its results hold JSON too.
    const bool is_long = file.parent_path() == cases_folder() / "long";
    if (file.extension() != ".json" || (!is_long && file.parent_path() != cases_folder())) continue;
    const Json root = parse_json(contents_of(file), file);
    const Json* title = root.find("title");
    cases.push_back({file.stem(), title != nullptr ? title->text : "", file, is_long});
  }
  std::ranges::sort(cases, {},
                    [](const ShippedCase& some) { return std::tie(some.is_long, some.name); });
  return cases;
}

ShippedCase shipped_case(const std::string& name) {
  std::vector<std::string> names;
  for (const ShippedCase& example : shipped_cases()) {
    if (example.name == name || example.name + ".json" == name) return example;
    names.push_back(example.name);
  }
  throw Error(Status::bad_input,
              fmt::format("unknown example \"{}\". {}", name, suggest(name, names)));
}

std::string list_shipped_cases() {
  std::string text = "These take seconds:\n";
  bool were_long = false;
  for (const ShippedCase& example : shipped_cases()) {
    if (example.is_long && !were_long) text += "\nThese take minutes or more:\n";
    were_long = example.is_long;
    text += fmt::format("  {:<25}{}\n", example.name, example.title);
  }
  return text + fmt::format(
                    "\n`runnel example NAME` copies one into this folder, with its mesh.\n"
                    "They are in {}, and the manual starts at {}.\n",
                    cases_folder().string(), (shared_folder() / "doc/runnel/README.md").string());
}

std::string copy_shipped_case(const std::string& name) {
  const ShippedCase example = shipped_case(name);
  const std::map<std::string, std::string> files = files_of_copy(example);
  std::string written;
  for (const auto& [path, contents] : files) {
    if (fs::exists(fs::symlink_status(path)) && contents_of(path) != contents) {
      throw Error(Status::bad_input,
                  fmt::format("./{} exists already, and differs from the example's, so nothing was "
                              "copied. Move it, or work in another folder.",
                              path));
    }
    written += (written.empty() ? "" : ", ") + path;
  }
  for (const auto& [path, contents] : files) {
    if (fs::exists(path)) continue;
    if (fs::path(path).has_parent_path()) make_folders(fs::path(path).parent_path());
    write_file(path, contents);
  }
  return fmt::format("Wrote {}. To run it:\n\n  runnel run {}.json\n", written, example.name);
}

}  // namespace runnel
