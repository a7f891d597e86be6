#pragma once

#include <filesystem>
#include <iosfwd>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "runnel/trace.hpp"
#include "space/transfer.hpp"
#include "time/step_memory.hpp"

namespace runnel {

/// What a run has recorded so far.
struct History {
  Trace trace;
  Trace effort;
  /// By "TYPE/NUMBER" of each writer: the labels of its frames.
  std::map<std::string, std::vector<double>> frames;
};

/// All that is needed to go on with a run. `docs/checkpoints.md` gives the file's format.
struct Checkpoint {
  std::string given_case;  ///< As JSON.
  /// The coarse mesh's numbers of cells and nodes, and weighted sums of its nodes' |x|, |y| and, in
  /// 3D, |z|.
  std::vector<double> mesh_marks;
  std::vector<Index> cell_of_tree;
  /// The dimension, and each field's name, components and space.
  std::string layout;
  std::int64_t sweep_index = 0;
  std::int64_t total_steps = 0;
  StepMemory memory;
  History history;
  std::map<std::string, std::string> plugin_states;
  Snapshot snapshot;
};

/// Writes the file in place, and does not check it. Collective.
void write_checkpoint_file(const std::filesystem::path& path, const Checkpoint& checkpoint,
                           const Communicator& ranks);

/// Writes under a temporary name, reads that back, and renames it only if it is sound. Collective.
void write_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint,
                      const Communicator& ranks);

/// The header, and one of `parts` equal runs of the leaves; as `read_checkpoint` otherwise.
std::optional<Checkpoint> parse_checkpoint(std::istream& in, int part, int parts);

/// Shares the leaves evenly. Gives nothing if the file is truncated or corrupted, and throws if it
/// has a newer format. Collective.
std::optional<Checkpoint> read_checkpoint(const std::filesystem::path& path,
                                          const Communicator& ranks);

}  // namespace runnel
