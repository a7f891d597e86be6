#include "output/checkpoint_store.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

namespace runnel {

CheckpointStore::CheckpointStore(const std::string& results, const Communicator& ranks)
    : results_(results), ranks_(ranks) {}

std::string CheckpointStore::name_of(std::int64_t steps) {
  return fmt::format("{}/step_{:08}.ckpt", checkpoint_folder, steps);
}

std::vector<std::int64_t> CheckpointStore::list() const {
  std::vector<std::int64_t> steps;
  std::error_code no_folder;
  for (const auto& entry :
       std::filesystem::directory_iterator(results_ / checkpoint_folder, no_folder)) {
    const std::string name = entry.path().filename();
    const std::int64_t step = std::strtoll(name.c_str() + name.find('_') + 1, nullptr, 10);
    if (name_of(step).ends_with('/' + name)) steps.push_back(step);
  }
  std::ranges::sort(steps, std::greater());
  return steps;
}

std::optional<Checkpoint> CheckpointStore::load_newest(Journal& journal) {
  const std::vector<std::int64_t> steps = ranks_.share(list()).front();
  for (const std::int64_t step : steps) {
    const std::filesystem::path path = results_ / name_of(step);
    if (auto checkpoint = read_checkpoint(path, ranks_)) {
      last_good_ = step;
      return checkpoint;
    }
    journal.warn(path.string() + " is truncated or corrupted, and is passed over.");
  }
  if (steps.empty()) return {};
  throw Error(Status::bad_input,
              fmt::format("no checkpoint in {} is sound. To start again, leave out "
                          "--resume; the files there will be kept.",
                          results_.string()));
}

void CheckpointStore::save(const Checkpoint& checkpoint, ResultsFolder& folder) {
  const std::int64_t step = checkpoint.total_steps;
  if (step == last_good_) return;
  ranks_.together([&] {
    if (ranks_.is_root()) folder.claim(name_of(step));
  });
  write_checkpoint(results_ / name_of(step), checkpoint, ranks_);
  for (const std::int64_t old : ranks_.is_root() ? list() : std::vector<std::int64_t>()) {
    if (old != step && old != last_good_) folder.remove(name_of(old));
  }
  last_good_ = step;
}

}  // namespace runnel
