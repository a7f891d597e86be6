#include "space/transfer.hpp"

#include <algorithm>
#include <functional>

#include "mesh/leaves.hpp"
#include "runnel/toolkit/shape_functions.hpp"
#include "space/constraints.hpp"
#include "space/continuity_rules.hpp"

namespace runnel {
namespace {

/// The old leaves that overlap this rank's new ones, with their values.
class OldLeaves {
 public:
  OldLeaves(const Snapshot& snapshot, const Discretisation& space)
      : paths_(space.mesh.local.dimension),
        width_(snapshot.width),
        stride_(width_ * snapshot.times.size()) {
    const std::vector<Leaf>& own = space.mesh.leaves;
    const auto ends = space.ranks.share(own.empty() ? own : std::vector{own.front(), own.back()});
    std::vector<std::vector<Leaf>> leaves(ends.size());
    std::vector<std::vector<double>> values(ends.size());
    const std::vector<Leaf>& old = snapshot.leaves;
    const auto order_of = std::bind_front(&LeafPaths::start_of, paths_);
    const auto end_of = std::bind_front(&LeafPaths::end_of, paths_);
    for (std::size_t rank = 0; rank < ends.size(); ++rank) {
      if (ends[rank].empty()) continue;
      const auto first = std::ranges::upper_bound(old, order_of(ends[rank].front()), {}, end_of);
      const auto last = std::ranges::lower_bound(old, end_of(ends[rank].back()), {}, order_of);
      leaves[rank].assign(first, last);
      const double* data = snapshot.values.data() + (first - old.begin()) * stride_;
      values[rank].assign(data, data + leaves[rank].size() * stride_);
    }
    leaves_ = joined(space.ranks.exchange(std::move(leaves)));
    values_ = joined(space.ranks.exchange(std::move(values)));
  }

  /// The old leaf that holds the start of `leaf`.
  const Leaf& at_start_of(const Leaf& leaf) const {
    const auto order_of = [&](const Leaf& some) { return paths_.start_of(some); };
    return *(std::ranges::upper_bound(leaves_, order_of(leaf), {}, order_of) - 1);
  }

  /// The old leaf, overlapping `leaf`, that holds a point of its coarse cell.
  const Leaf& holding(CellShape shape, Leaf leaf, Vec coarse) const {
    const ReferenceCell& cell = reference_cell(shape);
    while (at_start_of(leaf).level > leaf.level) {
      const Vec local = leaf_map(shape, leaf).inverse(coarse);
      const auto outside = [&](const AffineMap& child) {
        return cell.distance_outside(child.inverse(local));
      };
      const auto best = std::ranges::min_element(cell.children, {}, outside);
      leaf = paths_.child(leaf, static_cast<int>(best - cell.children.begin()));
    }
    return at_start_of(leaf);
  }

  const double* values(const Leaf& old, std::size_t level) const {
    return &values_[(&old - leaves_.data()) * stride_ + level * width_];
  }

 private:
  LeafPaths paths_;
  std::size_t width_;
  std::size_t stride_;
  std::vector<Leaf> leaves_;
  std::vector<double> values_;
};

/// Calls `store(level, k, value)` for the field's k-th coefficient on a cell, at every level. The
/// field starts at `offset` among the values of an old leaf.
template <class Store>
void interpolate_field(const OldLeaves& old, CellShape shape, const Leaf& leaf, const Field& field,
                       std::size_t offset, std::size_t levels, const Store& store) {
  const int size = function_count(shape, field.space);
  if (const Leaf& same = old.at_start_of(leaf); same == leaf) {
    for (std::size_t level = 0; level < levels; ++level) {
      for (int k = 0; k < field.size() * size; ++k)
        store(level, k, old.values(same, level)[offset + k]);
    }
    return;
  }
  const AffineMap map = leaf_map(shape, leaf);
  for (int i = 0; i < size; ++i) {
    const Vec coarse = map(function_point(shape, field.space, i));
    const Leaf& source = old.holding(shape, leaf, coarse);
    const ShapeFunctions functions(shape, field.space, leaf_map(shape, source).inverse(coarse));
    for (std::size_t level = 0; level < levels; ++level) {
      for (int first = 0; first < field.size() * size; first += size)
        store(level, first + i, functions.interpolate(old.values(source, level) + offset + first));
    }
  }
}

void interpolate_cell(const OldLeaves& old, const Discretisation& space, Index cell,
                      std::vector<TimeLevel>& levels) {
  const Leaf& leaf = space.mesh.leaves[cell];
  const CellShape shape = space.cells().shapes[cell];
  std::size_t offset = 0;
  for (const Field& field : space.physics.fields) {
    const auto values = space.layout.of_cell(cell, field);
    interpolate_field(
        old, shape, leaf, field, offset, levels.size(),
        [&](std::size_t level, int k, double value) { levels[level].values[values[k]] = value; });
    offset += values.size();
  }
  for (const Field& field : space.physics.kept_fields) {
    offset = room_per_cell(space.physics.fields, dimension_of(shape)) + space.kept_place(field, 0);
    const std::size_t first = space.kept_place(field, cell);
    interpolate_field(
        old, shape, leaf, field, offset, levels.size(),
        [&](std::size_t level, int k, double value) { levels[level].kept[first + k] = value; });
  }
}

}  // namespace

std::size_t snapshot_width(const Physics& physics, int dimension) {
  return room_per_cell(physics.fields, dimension) + room_per_cell(physics.kept_fields, dimension);
}

Snapshot take_snapshot(const Discretisation& space, std::span<const TimeLevel> levels) {
  Snapshot snapshot;
  snapshot.leaves = space.mesh.leaves;
  snapshot.width = snapshot_width(space.physics, space.mesh.local.dimension);
  const std::size_t kept = room_per_cell(space.physics.kept_fields, space.mesh.local.dimension);
  for (const TimeLevel& level : levels) {
    snapshot.times.push_back(level.time);
    snapshot.shape_times.push_back(level.shape_time);
    const auto unknowns = space.instant(level).unknowns;
    snapshot.unknowns.insert(snapshot.unknowns.end(), unknowns.begin(), unknowns.end());
  }
  snapshot.values.resize(snapshot.leaves.size() * levels.size() * snapshot.width);
  double* out = snapshot.values.data();
  for (Index cell = 0; cell < space.cells().size(); ++cell) {
    for (const TimeLevel& level : levels) {
      std::ranges::transform(space.layout.of_cell(cell), out,
                             [&](Index value) { return level.values[value]; });
      out += snapshot.width;
      std::copy_n(level.kept.data() + cell * kept, kept, out - kept);
    }
  }
  return snapshot;
}

std::vector<TimeLevel> restore(const Snapshot& snapshot, const Discretisation& space) {
  const ValueLayout& layout = space.layout;
  std::vector<TimeLevel> levels;
  for (std::size_t k = 0; k < snapshot.times.size(); ++k) {
    TimeLevel& level =
        levels.emplace_back(space.make_level(snapshot.times[k], snapshot.shape_times[k]));
    std::copy_n(snapshot.unknowns.data() + k * layout.off_mesh_count(), layout.off_mesh_count(),
                level.values.begin() + layout.first_off_mesh());
  }
  const OldLeaves old(snapshot, space);
  for (Index cell = 0; cell < space.cells().size(); ++cell)
    interpolate_cell(old, space, cell, levels);
  const Constraints hanging = hanging_rules(space);
  for (TimeLevel& level : levels) {
    layout.share_from_cells(level.values);
    hanging.apply(level.values);
    space.place(level);
  }
  return levels;
}

}  // namespace runnel
