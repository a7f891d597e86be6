#pragma once

#include <filesystem>
#include <set>
#include <string>

#include "base/file.hpp"
#include "parallel/journal.hpp"
#include "runnel/writer.hpp"

namespace runnel {

inline const std::string checkpoint_folder = "checkpoints";

/// The folder of one run. It is locked against other runs, and nothing in it is ever deleted to
/// make room: an earlier run's files are moved to `earlier/N`.
class ResultsFolder : public OutputFolder {
 public:
  /// Takes over the run that is there, if any. Collective.
  ResultsFolder(const std::string& folder, const Communicator& ranks, Journal& journal);

  void write(const std::string& name, std::string_view contents) override;
  bool has(const std::string& name) const override;
  bool remove(const std::string& name) override;
  /// The names in a folder within this one; none if it does not exist.
  std::vector<std::string> files_in(const std::string& name) const;
  /// Moves the run that is there aside. Collective.
  void start_afresh();
  /// Releases the lock, after the last write. Throws if the list of files could not be written.
  void close();
  /// The path for a file of this run, with its folders made.
  std::filesystem::path claim(const std::string& name);

 private:
  const std::filesystem::path& next_aside();
  void move_aside(const std::string& name);

  std::filesystem::path folder_;
  const Communicator& ranks_;
  Journal& journal_;
  std::unique_ptr<File> manifest_;  ///< Lists this run's top-level names, and carries the lock.
  std::set<std::string> claimed_;
  /// Folders that were there and no run's, as after copying without the manifest. Their files are
  /// moved aside one by one, as this run comes to write the same names.
  std::set<std::string> strangers_, replaced_;
  std::filesystem::path aside_;
};

}  // namespace runnel
