#include "base/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "runnel/error.hpp"

namespace runnel {

namespace fs = std::filesystem;

void fail_to_write(const fs::path& path, int error) {
  const bool is_full = error == ENOSPC || error == EDQUOT;
  throw Error(Status::write_failed,
              fmt::format("cannot write {}: {}. {} another folder with --out.", path.string(),
                          std::strerror(error), is_full ? "Free some space, or choose" : "Choose"));
}

void write_file(const fs::path& path, std::string_view contents) {
  File file(path, O_WRONLY | O_CREAT | O_TRUNC);
  file.write(contents);
  file.close();
}

void make_folders(const fs::path& folder) {
  std::error_code failure;
  fs::create_directories(folder, failure);
  if (failure) fail_to_write(folder, failure.value());
}

void move_file(const fs::path& from, const fs::path& to) {
  std::error_code failure;
  fs::rename(from, to, failure);
  if (failure) fail_to_write(to, failure.value());
}

File::File(const fs::path& path, int flags)
    : path_(path), descriptor_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail_to_write(path, errno);
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void File::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) fail_to_write(path_, errno);
}

void File::drop_from_cache() const { posix_fadvise(descriptor_, 0, 0, POSIX_FADV_DONTNEED); }

void File::seek(std::size_t offset) const {
  if (lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0) fail_to_write(path_, errno);
}

void File::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail_to_write(path_, errno);
    if (written > 0) bytes.remove_prefix(written);
  }
}

void File::sync() const {
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail_to_write(path_, errno);
}

}  // namespace runnel
