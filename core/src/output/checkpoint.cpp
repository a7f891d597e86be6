#include "output/checkpoint.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <fstream>
#include <utility>

#include "base/file.hpp"
#include "mesh/leaves.hpp"
#include "parallel/shared_file.hpp"
#include "runnel/error.hpp"
#include "runnel/toolkit/bytes.hpp"

namespace runnel {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view magic = "RUNNELCK";
constexpr std::uint32_t format_version = 1;
constexpr std::size_t checksum_size = sizeof(std::uint32_t);
/// The magic, the version, the header's size, and their checksum.
constexpr std::size_t preamble_size =
    magic.size() + sizeof format_version + sizeof(std::uint64_t) + checksum_size;

/// Format 1. A change needs a new version, and this kept to read the old one.
template <class Archive, class Stored>
void header(Archive& archive, Stored& stored, std::uint64_t& leaf_count) {
  auto& [steps, dt, origin, steps_at_origin, peaks, trial_magnitudes, wall_dt] = stored.memory;
  auto& [trace, effort, frames] = stored.history;
  auto& snapshot = stored.snapshot;
  archive(stored.given_case, stored.mesh_marks, stored.cell_of_tree, stored.layout);
  archive(stored.sweep_index, stored.total_steps);
  archive(steps, dt, origin, steps_at_origin, peaks, trial_magnitudes, wall_dt);
  archive(trace.columns, trace.rows, effort.columns, effort.rows, frames, stored.plugin_states);
  archive(snapshot.times, snapshot.shape_times, snapshot.unknowns, snapshot.width, leaf_count);
}
static_assert(sizeof(long) == sizeof(std::int64_t) && sizeof(std::size_t) == sizeof(std::uint64_t));

/// `seed` is a record's number, so that one in the wrong place fails too.
std::uint32_t checksum(std::string_view bytes, std::uint64_t seed) {
  return static_cast<std::uint32_t>(crc32_z(static_cast<std::uint32_t>(seed),
                                            reinterpret_cast<const Bytef*>(bytes.data()),
                                            bytes.size()));
}

void seal(ByteWriter& out, std::uint64_t seed = 0) { out(checksum(out.bytes, seed)); }

bool is_sealed(std::string_view bytes, std::uint64_t seed = 0) {
  if (bytes.size() < checksum_size) return false;
  std::uint32_t stored = 0;
  ByteReader(bytes.substr(bytes.size() - checksum_size))(stored);
  return stored == checksum(bytes.substr(0, bytes.size() - checksum_size), seed);
}

std::size_t values_per_leaf(const Snapshot& snapshot) {
  return snapshot.times.size() * snapshot.width;
}

std::size_t record_size(const Snapshot& snapshot) {
  return sizeof Leaf::tree + sizeof Leaf::level + sizeof Leaf::path +
         values_per_leaf(snapshot) * sizeof(double) + checksum_size;
}

std::string front_matter(const Checkpoint& checkpoint, std::uint64_t leaf_count) {
  ByteWriter body;
  header(body, checkpoint, leaf_count);
  seal(body);
  ByteWriter out{std::string(magic)};
  out(format_version, static_cast<std::uint64_t>(body.bytes.size()));
  seal(out);
  body.bytes.insert(0, out.bytes);  // In place, since a long trace makes the body large.
  return std::move(body.bytes);
}

/// The record of one of this rank's leaves. `first` is the number of this rank's first record.
std::string record_of(const Snapshot& snapshot, std::size_t leaf, std::uint64_t first) {
  const std::size_t count = values_per_leaf(snapshot);
  ByteWriter out;
  out.bytes.reserve(record_size(snapshot));
  out(snapshot.leaves[leaf].tree, snapshot.leaves[leaf].level, snapshot.leaves[leaf].path);
  out.bytes.append(reinterpret_cast<const char*>(snapshot.values.data() + leaf * count),
                   count * sizeof(double));
  seal(out, first + leaf);
  return std::move(out.bytes);
}

/// Checksums catch damage; this catches a file that some other program wrote.
bool is_consistent(const Checkpoint& checkpoint) {
  std::vector<Index> cells = checkpoint.cell_of_tree;
  std::ranges::sort(cells);
  Index next = 0;
  const auto is_table = [](const Trace& trace) {
    return std::ranges::all_of(trace.rows,
                               [&](const auto& row) { return row.size() == trace.columns.size(); });
  };
  const auto& [trace, effort, frames] = checkpoint.history;
  const Snapshot& snapshot = checkpoint.snapshot;
  return std::ranges::all_of(cells, [&](Index cell) { return cell == next++; }) &&
         !checkpoint.mesh_marks.empty() && checkpoint.mesh_marks[0] == next &&
         checkpoint.sweep_index >= 0 && checkpoint.memory.steps >= 0 && is_table(trace) &&
         is_table(effort) && trace.rows.size() == effort.rows.size() && !snapshot.times.empty() &&
         snapshot.times.size() == snapshot.shape_times.size();
}

/// Where the next leaf must start, for the leaves to fill the trees.
LeafOrder after(const Leaf& leaf, LeafPaths paths) {
  const bool ends_tree = paths.end_of(leaf) == paths.end_of({leaf.tree});
  return ends_tree ? paths.start_of({leaf.tree + 1}) : paths.end_of(leaf);
}

enum class Values { kept, only_checked };

/// Returns whether the header and the part's records are sound. Throws `std::out_of_range` if the
/// header ends too soon.
bool read_part(std::istream& in, int part, int parts, Values values, Checkpoint& checkpoint) {
  const auto file_size =
      static_cast<std::uint64_t>(std::max<std::streamoff>(in.seekg(0, std::ios::end).tellg(), 0));
  in.seekg(0);
  std::string bytes;
  const auto read_sealed = [&](std::uint64_t size, std::uint64_t seed) {
    if (size > file_size) return false;
    bytes.resize(size);
    return in.read(bytes.data(), std::ssize(bytes)) && is_sealed(bytes, seed);
  };
  if (!read_sealed(preamble_size, 0) || !bytes.starts_with(magic)) return false;
  std::uint32_t version = 0;
  std::uint64_t header_size = 0;
  ByteReader(std::string_view(bytes).substr(magic.size()))(version, header_size);
  if (version > format_version) {
    throw Error(Status::bad_input,
                fmt::format("the file to resume from has checkpoint format {}, and this Runnel "
                            "reads up to {}. Install a newer one.",
                            version, format_version));
  }
  if (!read_sealed(header_size, 0)) return false;
  std::uint64_t leaf_count = 0;
  ByteReader reader(bytes);
  header(reader, checkpoint, leaf_count);

  Snapshot& snapshot = checkpoint.snapshot;
  const std::size_t size = record_size(snapshot);
  if (leaf_count > file_size || snapshot.width > file_size ||
      file_size != preamble_size + header_size + leaf_count * size)
    return false;
  if (!is_consistent(checkpoint)) return false;
  const Index trees = size_of(checkpoint.cell_of_tree);
  const std::uint64_t first = leaf_count * part / parts;
  const std::uint64_t end = leaf_count * (part + 1) / parts;
  // The record before this rank's says where its leaves must start.
  std::uint64_t number = std::max<std::uint64_t>(first, 1) - 1;
  in.seekg(static_cast<std::streamoff>(number * size), std::ios::cur);
  const LeafPaths paths(checkpoint.layout.starts_with("3D") ? 3 : 2);
  LeafOrder expected{0, 0};
  for (; number < end; ++number) {
    if (!read_sealed(size, number)) return false;
    ByteReader record(bytes);
    Leaf leaf;
    record(leaf.tree, leaf.level, leaf.path);
    if (leaf.tree < 0 || leaf.tree >= trees || !paths.is_valid(leaf)) return false;
    if (std::exchange(expected, after(leaf, paths)) != paths.start_of(leaf) && number >= first)
      return false;
    if (number < first || values == Values::only_checked) continue;
    snapshot.leaves.push_back(leaf);
    for (std::size_t i = 0; i < values_per_leaf(snapshot); ++i)
      record(snapshot.values.emplace_back());
  }
  return end < leaf_count || expected == paths.start_of({trees});
}

std::optional<Checkpoint> parse(std::istream& in, int part, int parts, Values values) {
  try {
    if (Checkpoint checkpoint; read_part(in, part, parts, values, checkpoint)) return checkpoint;
  } catch (const std::out_of_range&) {
    // It is as damaged as one that fails a checksum.
  }
  return {};
}

std::optional<Checkpoint> read_file(const fs::path& path, Values values,
                                    const Communicator& ranks) {
  std::optional<Checkpoint> checkpoint;
  ranks.together([&] {
    std::ifstream in(path, std::ios::binary);
    checkpoint = parse(in, ranks.rank(), ranks.size(), values);
  });
  if (ranks.any(!checkpoint)) return {};
  return checkpoint;
}

}  // namespace

std::optional<Checkpoint> parse_checkpoint(std::istream& in, int part, int parts) {
  return parse(in, part, parts, Values::kept);
}

void write_checkpoint_file(const fs::path& path, const Checkpoint& checkpoint,
                           const Communicator& ranks) {
  const Snapshot& snapshot = checkpoint.snapshot;
  const GlobalIndex leaf_count = ranks.total(size_of(snapshot.leaves));
  const GlobalIndex first = ranks.total_before(size_of(snapshot.leaves));
  std::string front = ranks.is_root() ? front_matter(checkpoint, leaf_count) : "";
  std::size_t leaf = 0;
  write_shared_file(
      path, front.size() + snapshot.leaves.size() * record_size(snapshot),
      [&] { return front.empty() ? record_of(snapshot, leaf++, first) : std::exchange(front, {}); },
      ranks);
}

void write_checkpoint(const fs::path& path, const Checkpoint& checkpoint,
                      const Communicator& ranks) {
  const fs::path partial = fs::path(path).replace_filename("next.partial");
  try {
    write_checkpoint_file(partial, checkpoint, ranks);
    if (!read_file(partial, Values::only_checked, ranks)) {
      throw Error(Status::write_failed,
                  fmt::format("cannot write {}: what is read back differs from what was written. "
                              "Earlier checkpoints are kept. All ranks must see one file system, "
                              "and it must be sound.",
                              path.string()));
    }
  } catch (const Error&) {
    unlink(partial.c_str());
    throw;
  }
  ranks.together([&] {
    if (!ranks.is_root()) return;
    move_file(partial, path);
    File(path.parent_path(), O_RDONLY | O_DIRECTORY).sync();
  });
}

std::optional<Checkpoint> read_checkpoint(const fs::path& path, const Communicator& ranks) {
  return read_file(path, Values::kept, ranks);
}

}  // namespace runnel
