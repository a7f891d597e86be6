#include "system_reader.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace runnel::multigrid {
namespace {

Nodes columns_of(const LinearSystem& system, const Communicator& ranks) {
  const std::vector<GlobalIndex> firsts =
      joined(ranks.share(std::vector{ranks.total_before(system.rows())}));
  Nodes nodes(ranks, system.rows());
  for (const GlobalIndex id : system.column_ids.subspan(system.rows())) {
    const auto owner = std::ranges::upper_bound(firsts, id) - 1;
    nodes.place_of(
        node_id(static_cast<int>(owner - firsts.begin()), static_cast<Index>(id - *owner)));
  }
  nodes.connect();
  return nodes;
}

/// Per column: the system's scale, over the geometric mean of those of its group. The unknowns off
/// the mesh keep theirs. `means` gets one number for each group.
template <class GroupOf>
std::vector<float> even_scales(const LinearSystem& system, int groups, const GroupOf& group_of,
                               const Communicator& ranks, std::vector<double>& means) {
  std::vector<double> sums(2 * groups);
  for (Index row = 0; row < system.rows(); ++row) {
    if (group_of(row) >= groups) continue;
    sums[group_of(row)] += std::log(system.scales[row]);
    ++sums[groups + group_of(row)];
  }
  ranks.sum(sums);
  for (int group = 0; group < groups; ++group)
    means.push_back(std::exp(sums[group] / std::max(sums[groups + group], 1.0)));
  std::vector<float> scales(system.scales.size(), 1);
  for (Index column = 0; column < size_of(scales); ++column) {
    if (group_of(column) < groups)
      scales[column] = static_cast<float>(system.scales[column] / means[group_of(column)]);
  }
  return scales;
}

template <class Use>
void each_scaled_entry(const LinearSystem& system, const std::vector<float>& scales, Index row,
                       const Use& use) {
  for (std::size_t k = system.row_starts[row]; k < system.row_starts[row + 1]; ++k)
    use(system.columns[k],
        static_cast<float>(system.values[k] / (scales[row] * scales[system.columns[k]])));
}

}  // namespace

FineSystem<float> read_whole(const LinearSystem& system, int on_mesh, const Communicator& ranks) {
  Nodes unknowns = columns_of(system, ranks);
  const auto constraints =
      static_cast<Index>(std::ranges::count(system.is_constraint.first(system.rows()), 1));
  FineSystem<float> result{
      .matrix = {Nodes(ranks, system.rows() - constraints), Nodes(ranks, constraints)},
      .unknowns = unknowns};
  SaddlePoint<float>& matrix = result.matrix;
  std::vector<double> means;
  result.scales = even_scales(
      system, on_mesh, [&](Index column) { return system.components[column]; }, ranks, means);
  std::vector<NodeId> ids(system.rows());
  std::vector<int> kinds;
  // The unknowns off the mesh come last, since each is coupled to many others.
  for (const bool is_off_mesh : {false, true}) {
    for (Index row = 0; row < system.rows(); ++row) {
      if ((system.components[row] >= on_mesh) != is_off_mesh) continue;
      const bool is_constraint = system.is_constraint[row] != 0;
      ids[row] =
          node_id(ranks.rank(), is_constraint ? size_of(result.constraint_rows) : size_of(kinds));
      if (is_constraint) {
        result.constraint_rows.push_back(row);
      } else {
        result.primary_rows.push_back({row});
        kinds.push_back(is_off_mesh ? on_mesh + row : system.components[row]);
      }
    }
  }
  unknowns.fill_ghosts(ids);
  std::vector<Index> places;
  places.reserve(ids.size());
  for (Index column = 0; column < size_of(ids); ++column)
    places.push_back((system.is_constraint[column] != 0 ? matrix.constraints : matrix.primary)
                         .place_of(ids[column]));
  const auto split_rows = [&](const auto& rows, const auto& row_of, SparseRows<float>& first,
                              SparseRows<float>& second) {
    std::array builders{RowBuilder<float>(size_of(rows)), RowBuilder<float>(size_of(rows))};
    for (const auto& entry : rows) {
      const Index row = row_of(entry);
      each_scaled_entry(system, result.scales, row, [&](Index column, float value) {
        builders[system.is_constraint[column]][places[column]] = value;
      });
      for (RowBuilder<float>& builder : builders) builder.end_row();
    }
    first = builders[0].finish();
    second = builders[1].finish();
  };
  split_rows(
      result.primary_rows, [](const auto& entry) { return entry[0]; }, matrix.common,
      matrix.gradient);
  split_rows(result.constraint_rows, std::identity(), matrix.own_divergence, matrix.stabilisation);
  matrix.own_divergence = transposed(matrix.own_divergence, matrix.primary.size());
  assemble(matrix.own_divergence, matrix.primary, matrix.constraints);
  matrix.is_free.assign(kinds.size(), 1);
  matrix.kinds = std::move(kinds);
  return result;
}

FineSystem<Slots<4>> read_split(const LinearSystem& system, SplitMatrix split,
                                const Communicator& ranks) {
  FineSystem<Slots<4>> result{
      .matrix = {Nodes(ranks, size_of(split.vector_rows), split.vector_ids),
                 Nodes(ranks, size_of(split.constraint_rows), split.constraint_ids)},
      .primary_rows = std::move(split.vector_rows),
      .constraint_rows = std::move(split.constraint_rows),
      .sign = static_cast<float>(split.sign),
      .unknowns = columns_of(system, ranks)};
  SaddlePoint<Slots<4>>& matrix = result.matrix;
  constexpr int on_mesh = 4;
  std::vector<double> means;
  result.scales = even_scales(
      system, 2, [&](Index column) { return std::max(system.components[column] - 2, 0); }, ranks,
      means);
  matrix.common = std::move(split.common);
  for (float& entry : matrix.common.values)
    entry *= static_cast<float>(split.unit * means[0] * means[0]);
  matrix.gradient = {std::move(split.gradient.starts), std::move(split.gradient.columns), {}};
  matrix.gradient.values.reserve(matrix.gradient.columns.size());
  const auto unit = static_cast<float>(split.sign * split.gradient_unit * means[0] * means[1]);
  for (const auto& [x, y, z, spare] : std::exchange(split.gradient.values, {}))
    matrix.gradient.values.push_back(unit * Slots<4>{{x, y, z, 0}});
  matrix.is_symmetric = true;
  assemble(matrix.common, matrix.primary, matrix.primary);
  assemble(matrix.gradient, matrix.primary, matrix.constraints);

  RowBuilder<float> extra;
  std::vector<float> diagonal(system.rows());
  for (Index row = 0; row < system.rows(); ++row) {
    each_scaled_entry(system, result.scales, row, [&](Index column, float value) {
      if (column == row) diagonal[row] = value;
      if (std::max(system.components[row], system.components[column]) >= on_mesh && value != 0)
        extra[column] = (system.components[row] == 3 ? result.sign : 1) * value;
    });
    extra.end_row();
  }
  result.extra = extra.finish();
  matrix.is_free.resize(result.primary_rows.size());
  for (Index node = 0; node < size_of(result.primary_rows); ++node) {
    // A face may add much to the diagonal, as the friction of a wall does.
    float& own = matrix.common.values[find_entry(matrix.common, node, node)];
    for (int axis = 0; axis < 3; ++axis) {
      const Index row = result.primary_rows[node][axis];
      matrix.is_free[node].all[axis] = row != none ? 1 : 0;
      if (row != none && diagonal[row] > 2 * own) own = diagonal[row];
    }
  }
  matrix.kinds.resize(result.primary_rows.size());
  return result;
}

}  // namespace runnel::multigrid
