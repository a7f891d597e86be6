#pragma once

#include <filesystem>
#include <set>
#include <string>

#include "runnel/writer.hpp"
#include "solve/journal.hpp"

namespace runnel {

/// An open file. Failures throw `Error` with the file's name.
class File {
 public:
  File(const std::filesystem::path& path, int flags);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  int descriptor() const { return descriptor_; }
  void write(std::string_view bytes) const;
  void sync() const;

 private:
  std::filesystem::path path_;
  int descriptor_;
};

[[noreturn]] void fail_to_write(const std::filesystem::path& path, const std::string& reason);

/// The folder of one run. It is locked against other runs, and nothing in it is ever deleted to
/// make room: an earlier run's files are moved to `earlier/N`.
class ResultsFolder : public OutputFolder {
 public:
  /// With `resume`, the run that is there stays. Collective.
  ResultsFolder(const std::string& folder, bool resume, const Communicator& ranks,
                Journal& journal);

  void write(const std::string& name, std::string_view contents) override;
  /// The path for a file of this run, with its folders made.
  std::filesystem::path claim(const std::string& name);

 private:
  void move_aside(const std::string& name);

  std::filesystem::path folder_;
  bool is_root_;
  Journal& journal_;
  std::unique_ptr<File> manifest_;  ///< Lists this run's top-level names, and carries the lock.
  std::set<std::string> claimed_;
  std::filesystem::path aside_;
};

}  // namespace runnel
