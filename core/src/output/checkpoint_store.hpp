#pragma once

#include <optional>
#include <string>
#include <vector>

#include "output/checkpoint.hpp"
#include "output/results_folder.hpp"

namespace runnel {

/// The checkpoints in a run's folder: the newest, and the good one before. Every call is
/// collective.
class CheckpointStore {
 public:
  CheckpointStore(const std::string& results, const Communicator& ranks);

  /// The newest good one; nothing if there are none at all. Throws if all are damaged.
  std::optional<Checkpoint> load_newest(Journal& journal);
  void save(const Checkpoint& checkpoint, ResultsFolder& folder);

 private:
  /// Their steps, the newest first.
  std::vector<std::int64_t> list() const;
  static std::string name_of(std::int64_t steps);

  std::filesystem::path results_;
  const Communicator& ranks_;
  std::int64_t last_good_ = none;
};

}  // namespace runnel
