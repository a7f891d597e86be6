#include "space/transfer.hpp"

#include <algorithm>

#include "mesh/leaves.hpp"
#include "runnel/toolkit/basis.hpp"
#include "space/constraints.hpp"

namespace runnel {
namespace {

/// The old leaves that overlap this rank's new ones, with their values.
class OldLeaves {
 public:
  OldLeaves(const Snapshot& snapshot, const Discretisation& space)
      : width_(snapshot.width), stride_(width_ * snapshot.times.size()) {
    const std::vector<Leaf>& own = space.mesh.leaves;
    const auto ends = space.ranks.share(own.empty() ? own : std::vector{own.front(), own.back()});
    std::vector<std::vector<Leaf>> leaves(ends.size());
    std::vector<std::vector<double>> values(ends.size());
    const std::vector<Leaf>& old = snapshot.leaves;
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
    return *(std::ranges::upper_bound(leaves_, order_of(leaf), {}, order_of) - 1);
  }

  /// The old leaf, overlapping `leaf`, that holds a point of its coarse cell.
  const Leaf& holding(CellShape shape, Leaf leaf, Vec coarse) const {
    while (at_start_of(leaf).level > leaf.level) {
      const auto outside = [&](int child) {
        return distance_outside(shape, LeafMap(shape, leaf.child(child)).to_local(coarse));
      };
      leaf =
          leaf.child(std::min({0, 1, 2, 3}, [&](int a, int b) { return outside(a) < outside(b); }));
    }
    return at_start_of(leaf);
  }

  const double* values(const Leaf& old, std::size_t level) const {
    return &values_[(&old - leaves_.data()) * stride_ + level * width_];
  }

 private:
  std::size_t width_;
  std::size_t stride_;
  std::vector<Leaf> leaves_;
  std::vector<double> values_;
};

void interpolate_cell(const OldLeaves& old, const Discretisation& space, Index cell,
                      std::vector<TimeLevel>& levels) {
  const Leaf& leaf = space.mesh.leaves[cell];
  const auto values = space.layout.of_cell(cell);
  if (const Leaf& same = old.at_start_of(leaf); same == leaf) {
    for (std::size_t level = 0; level < levels.size(); ++level) {
      for (std::size_t i = 0; i < values.size(); ++i)
        levels[level].values[values[i]] = old.values(same, level)[i];
    }
    return;
  }
  const CellShape shape = space.cells().shapes[cell];
  const LeafMap map(shape, leaf);
  Index offset = 0;
  for (const Field& field : space.physics.fields) {
    const int size = basis_size(shape, field.space);
    for (int i = 0; i < size; ++i) {
      const Vec coarse = map.to_coarse(basis_point(shape, field.space, i));
      const Leaf& source = old.holding(shape, leaf, coarse);
      const Basis basis(shape, field.space, LeafMap(shape, source).to_local(coarse));
      for (std::size_t level = 0; level < levels.size(); ++level) {
        for (Index first = offset; first < offset + field.size() * size; first += size) {
          levels[level].values[values[first + i]] =
              basis.interpolate(old.values(source, level) + first);
        }
      }
    }
    offset += field.size() * size;
  }
}

}  // namespace

std::size_t snapshot_width(const Physics& physics) {
  std::size_t width = 0;
  for (const Field& field : physics.fields) {
    width += field.components.size() * basis_size(CellShape::quadrilateral, field.space);
  }
  return width;
}

Snapshot take_snapshot(const Discretisation& space, std::span<const TimeLevel> levels) {
  Snapshot snapshot;
  snapshot.leaves = space.mesh.leaves;
  snapshot.width = snapshot_width(space.physics);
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
    layout.halo().fill_ghosts(level.values);
    hanging.apply(level.values);
    space.place(level);
  }
  return levels;
}

}  // namespace runnel
