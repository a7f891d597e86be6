#include "registry/catalogue.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <sstream>

namespace runnel {

namespace fs = std::filesystem;

Catalogue::Catalogue(std::vector<std::string> folders) : folders_(std::move(folders)) {
  const char* variable = std::getenv("RUNNEL_PLUGIN_PATH");
  std::istringstream list(variable != nullptr ? variable : "");
  for (std::string folder; std::getline(list, folder, ':');) {
    if (!folder.empty()) folders_.push_back(folder);
  }
  for (const std::string& folder : folders_) load_folder(folder, false);
  outside_count_ = libraries_.size();
  folders_.push_back(installed_plugin_folder());
  // Load the bundled plugins with the same names, so that any that are hidden get reported.
  for (const Entry& entry : std::vector(entries_)) load(bundled_file(entry.type->name), true);
}

std::string Catalogue::bundled_file(const std::string& name) const {
  // A name is the user's text, and must not lead out of the folder.
  return fmt::format("{}/{}.so", folders_.back(), fs::path(name).filename().string());
}

void Catalogue::load(const std::string& file, bool bundled) {
  std::error_code ignored;
  const auto same = [&](const Library& old) { return fs::equivalent(old.file, file, ignored); };
  if (!fs::is_regular_file(file, ignored) || std::ranges::any_of(libraries_, same)) return;
  const Library& library = libraries_.emplace_back(load_library(file));
  if (!library.problem.empty())
    notices_.push_back(fmt::format("{} is skipped: {}", file, library.problem));
  for (const ComponentType& type : library.types) {
    if (const Entry* earlier = find(type.kind, type.name)) {
      notices_.push_back(fmt::format("the type \"{}\" is taken from {}, which hides that in {}.",
                                     type.name, earlier->library->file, file));
    } else {
      entries_.push_back({&type, &library, bundled});
    }
  }
}

void Catalogue::load_folder(const std::string& folder, bool bundled) {
  std::error_code ignored;
  std::vector<std::string> files;
  for (const auto& entry : fs::directory_iterator(folder, ignored)) {
    if (entry.path().extension() == ".so") files.push_back(entry.path().string());
  }
  std::ranges::sort(files);
  for (const std::string& file : files) load(file, bundled);
}

const Catalogue::Entry* Catalogue::find(std::string_view kind, std::string_view name) const {
  for (const Entry& entry : entries_) {
    if (entry.type->kind == kind && entry.type->name == name) return &entry;
  }
  return nullptr;
}

Catalogue::Entry Catalogue::require(std::string_view kind, const std::string& name,
                                    const std::string& where) {
  if (find(kind, name) == nullptr) load(bundled_file(name), true);
  if (find(kind, name) == nullptr) all();
  if (const Entry* entry = find(kind, name)) {
    if (std::ranges::count(used_, entry->type, &Entry::type) == 0) used_.push_back(*entry);
    return *entry;
  }
  for (const Library& library : libraries_) {
    if (library.file != bundled_file(name) || library.problem.empty()) continue;
    throw Error(Status::bad_input, fmt::format("{}: the type \"{}\" is in {}, but {}", where, name,
                                               library.file, library.problem));
  }
  std::string message = fmt::format("{}: unknown type \"{}\" among the {}. {}", where, name, kind,
                                    suggest(name, names(kind)));
  for (const Entry& entry : entries_) {
    if (entry.type->name == name)
      message += fmt::format("\n  It is among the {}.", entry.type->kind);
  }
  for (const std::string& folder : folders_) message += "\n  Searched " + folder;
  message += "\n  For a plugin of your own, give its folder with --plugin-path.";
  for (const std::string& notice : notices_) message += "\n  " + notice;
  throw Error(Status::bad_input, message);
}

std::vector<std::string> Catalogue::names(std::string_view kind) {
  std::vector<std::string> result;
  for (const Entry& entry : all()) {
    if (entry.type->kind == kind) result.push_back(entry.type->name);
  }
  std::ranges::sort(result);
  return result;
}

const std::vector<Catalogue::Entry>& Catalogue::all() {
  load_folder(folders_.back(), true);
  return entries_;
}

std::vector<std::string> Catalogue::outside_libraries() const {
  std::vector<std::string> files;
  for (std::size_t i = 0; i < outside_count_; ++i) {
    if (libraries_[i].problem.empty()) files.push_back(libraries_[i].file);
  }
  return files;
}

}  // namespace runnel
