#include "output/results_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

#include <fstream>
#include <utility>

namespace runnel {

namespace fs = std::filesystem;

namespace {

constexpr const char* manifest_name = ".runnel-files";

}  // namespace

ResultsFolder::ResultsFolder(const std::string& folder, const Communicator& ranks, Journal& journal)
    : folder_(folder), ranks_(ranks), journal_(journal) {
  ranks.together([&] {
    if (!ranks_.is_root()) return;
    make_folders(folder_);
    const fs::path list = folder_ / manifest_name;
    manifest_ = std::make_unique<File>(list, O_WRONLY | O_CREAT | O_APPEND);
    if (flock(manifest_->descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      throw Error(Status::write_failed,
                  fmt::format("another run is writing to {}. Wait for it, or choose another "
                              "folder with --out.",
                              folder));
    }
    std::ifstream names(list);
    for (std::string name; std::getline(names, name);) {
      if (name == fs::path(name).filename() && !name.starts_with('.')) claimed_.insert(name);
    }
  });
}

void ResultsFolder::start_afresh() {
  std::string strangers;
  std::string aside;
  ranks_.together([&] {
    if (!ranks_.is_root()) return;

    for (const std::string& name : std::exchange(claimed_, {})) move_aside(name);
    std::error_code failure;
    fs::resize_file(folder_ / manifest_name, 0, failure);
    if (failure) fail_to_write(folder_ / manifest_name, failure.value());
    // Left there, another run's could be taken for this run's newest.
    move_aside(checkpoint_folder);
    for (const auto& entry : fs::directory_iterator(folder_)) {
      if (entry.is_directory()) strangers += entry.path().filename().string() + '/';
    }
    aside = next_aside().string();
  });
  ranks_.broadcast(strangers);
  ranks_.broadcast(aside);
  aside_ = aside;
  for (const fs::path& name : fs::path(strangers)) strangers_.insert(name);
}

void ResultsFolder::close() {
  if (manifest_) std::exchange(manifest_, nullptr)->close();
}

bool ResultsFolder::has(const std::string& name) const { return fs::exists(folder_ / name); }

std::vector<std::string> ResultsFolder::files_in(const std::string& name) const {
  std::vector<std::string> names;
  std::error_code no_folder;
  for (const auto& entry : fs::directory_iterator(folder_ / name, no_folder))
    names.push_back(entry.path().filename());
  return names;
}

bool ResultsFolder::remove(const std::string& name) {
  return claimed_.contains(fs::path(name).begin()->string()) &&
         unlink((folder_ / name).c_str()) == 0;
}

const fs::path& ResultsFolder::next_aside() {
  for (int number = 1; aside_.empty(); ++number) {
    const fs::path path = folder_ / "earlier" / std::to_string(number);
    if (!fs::exists(path)) aside_ = path;
  }
  return aside_;
}

void ResultsFolder::move_aside(const std::string& name) {
  if (name.empty() || !fs::exists(fs::symlink_status(folder_ / name))) return;
  make_folders((next_aside() / name).parent_path());
  journal_.note(fmt::format("earlier results were moved to {}.", aside_.string()));
  move_file(folder_ / name, aside_ / name);
}

fs::path ResultsFolder::claim(const std::string& name) {
  const std::string top = fs::path(name).begin()->string();
  if (ranks_.is_root() && claimed_.insert(top).second) {
    if (top == name) move_aside(name);
    manifest_->write(top + '\n');
  }
  if (top != name && strangers_.contains(top) && replaced_.insert(name).second) move_aside(name);
  fs::path path = folder_ / name;
  if (top != name) make_folders(path.parent_path());
  return path;
}

void ResultsFolder::write(const std::string& name, std::string_view contents) {
  const fs::path path = claim(name);
  const fs::path partial = path.string() + ".partial";
  try {
    write_file(partial, contents);
  } catch (const Error&) {
    unlink(partial.c_str());
    throw;
  }
  move_file(partial, path);
}

}  // namespace runnel
