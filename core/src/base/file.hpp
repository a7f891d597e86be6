#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace runnel {

// Failures throw `Error`, with the file's name and the status for a failed write.

class File {
 public:
  File(const std::filesystem::path& path, int flags);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  /// Ignores errors. Call `close` on a file that was written.
  ~File();

  int descriptor() const { return descriptor_; }
  void seek(std::size_t offset) const;
  void write(std::string_view bytes) const;
  /// Waits until what was written is on the disk.
  void sync() const;
  /// Makes the next read come from the disk, and not from this machine's memory.
  void drop_from_cache() const;
  /// A network file system may report a failed write only here.
  void close();

 private:
  std::filesystem::path path_;
  int descriptor_;
};

/// `error` is a value of `errno`.
[[noreturn]] void fail_to_write(const std::filesystem::path& path, int error);
/// Creates or replaces a file.
void write_file(const std::filesystem::path& path, std::string_view contents);
void make_folders(const std::filesystem::path& folder);
void move_file(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace runnel
