#include "run/results_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <utility>

namespace runnel {

namespace fs = std::filesystem;

namespace {

void make_folders(const fs::path& folder) {
  std::error_code failure;
  fs::create_directories(folder, failure);
  if (failure) fail_to_write(folder, failure.message());
}

void move_file(const fs::path& from, const fs::path& to) {
  std::error_code failure;
  fs::rename(from, to, failure);
  if (failure) fail_to_write(to, failure.message());
}

}  // namespace

void fail_to_write(const fs::path& path, const std::string& reason) {
  throw Error(Status::write_failed, fmt::format("cannot write {}: {}. Free some space, or choose "
                                                "another folder with --out.",
                                                path.string(), reason));
}

File::File(const fs::path& path, int flags)
    : path_(path), descriptor_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail_to_write(path, std::strerror(errno));
}

File::~File() { close(descriptor_); }

void File::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail_to_write(path_, std::strerror(errno));
    if (written > 0) bytes.remove_prefix(written);
  }
}

void File::sync() const {
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail_to_write(path_, std::strerror(errno));
}

ResultsFolder::ResultsFolder(const std::string& folder, bool resume, const Communicator& ranks,
                             Journal& journal)
    : folder_(folder), is_root_(ranks.is_root()), journal_(journal) {
  ranks.together([&] {
    if (!is_root_) return;
    make_folders(folder_);
    const fs::path list = folder_ / ".runnel-files";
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
    if (resume) return;
    for (const std::string& name : std::exchange(claimed_, {})) move_aside(name);
    if (!aside_.empty()) fs::copy_file(list, aside_ / list.filename());
    fs::resize_file(list, 0);
  });
}

void ResultsFolder::move_aside(const std::string& name) {
  if (name.empty() || !fs::exists(fs::symlink_status(folder_ / name))) return;
  if (aside_.empty()) {
    int number = 1;
    while (fs::exists(aside_ = folder_ / "earlier" / std::to_string(number))) ++number;
    make_folders(aside_);
    journal_.note(fmt::format("earlier results were moved to {}.", aside_.string()));
  }
  move_file(folder_ / name, aside_ / name);
}

fs::path ResultsFolder::claim(const std::string& name) {
  const std::string top = fs::path(name).begin()->string();
  if (is_root_ && claimed_.insert(top).second) {
    if (top == name) move_aside(name);
    manifest_->write(top + '\n');
  }
  fs::path path = folder_ / name;
  if (top != name) make_folders(path.parent_path());
  return path;
}

void ResultsFolder::write(const std::string& name, std::string_view contents) {
  const fs::path path = claim(name);
  const fs::path partial = path.string() + ".partial";
  try {
    File(partial, O_WRONLY | O_CREAT | O_TRUNC).write(contents);
  } catch (const Error&) {
    unlink(partial.c_str());
    throw;
  }
  move_file(partial, path);
}

}  // namespace runnel
