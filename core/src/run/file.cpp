#include "run/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "runnel/error.hpp"

namespace runnel {

namespace fs = std::filesystem;

void fail_to_write(const fs::path& path, const std::string& reason) {
  throw Error(Status::write_failed, fmt::format("cannot write {}: {}. Free some space, or choose "
                                                "another folder with --out.",
                                                path.string(), reason));
}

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

File::File(const fs::path& path, int flags)
    : path_(path), descriptor_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail_to_write(path, std::strerror(errno));
}

File::~File() { close(descriptor_); }

void File::seek(std::size_t offset) const {
  if (lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0)
    fail_to_write(path_, std::strerror(errno));
}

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

}  // namespace runnel
