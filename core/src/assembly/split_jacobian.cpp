#include "assembly/split_jacobian.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {

bool can_split_jacobian(const Discretisation& space) {
  const Physics& physics = space.physics;
  const auto& fields = physics.fields;
  return physics.elements.size() == 1 &&
         dynamic_cast<const Fluid*>(physics.elements[0].component) != nullptr &&
         !space.motion.is_coupled() && space.mesh.local.dimension == 3 && fields.size() == 2 &&
         fields[0].size() == 3 && fields[0].space != Space::linear && fields[1].size() == 1 &&
         fields[1].is_constraint &&
         std::ranges::equal(physics.elements[0].component->fields(), fields, {}, &Field::id,
                            &Field::id);
}

SplitJacobian::SplitJacobian(const Discretisation& space, const Unknowns& unknowns,
                             const Table<Link>& links)
    : space_(space),
      unknowns_(unknowns),
      links_(links),
      vector_(space.physics.fields[0]),
      constraint_(space.physics.fields[1]),
      components_(space.layout.components()) {
  std::array is_free{std::vector<bool>(components_.size()), std::vector<bool>(components_.size())};
  for (const Index value : unknowns.values) {
    const int block = space.layout.blocks()[value];
    if (block < 2) is_free[block][block == 0 ? value - components_[value] : value] = true;
  }
  vector_nodes_.emplace(space, is_free[0]);
  constraint_nodes_.emplace(space, is_free[1]);
  link_nodes();
}

/// A free node stands for itself. One that hangs follows its masters, whichever of their components
/// are free.
void SplitJacobian::link_nodes() {
  for (Index value = 0; value < space_.layout.size(); ++value) {
    const int block = space_.layout.blocks()[value];
    const ChosenValues& nodes = block == 0 ? *vector_nodes_ : *constraint_nodes_;
    const int size = block == 1 ? 1 : block == 0 && components_[value] == 0 ? 3 : 0;
    const bool is_own = size > 0 && nodes.of_value[value] != none;
    if (is_own) node_links_.items.push_back({nodes.of_value[value], 1});
    for (int k = 0; k < size && !is_own; ++k) {
      for (const Link& link : links_[value + k]) {
        const Index master = unknowns_.values[link.index];
        if (space_.layout.blocks()[master] != block || (block == 0 && components_[master] != k))
          continue;
        const Index node = nodes.of_value[master - k];
        const auto row = std::span(node_links_.items).subspan(node_links_.starts.back());
        if (std::ranges::count(row, node, &Link::index) == 0)
          node_links_.items.push_back({node, link.weight});
      }
    }
    node_links_.end_row();
  }
}

std::vector<bool> SplitJacobian::cells_with_other_unknowns() const {
  std::vector<bool> result(space_.cells().size() + 1);
  for (Index cell = 0; cell < space_.cells().size() && !space_.physics.groups.empty(); ++cell) {
    for (const Index value : space_.layout.of_cell(cell)) {
      for (const Link& link : links_[value])
        result[cell] = result[cell] || space_.layout.blocks()[unknowns_.values[link.index]] > 1;
    }
  }
  return result;
}

Table<Index> SplitJacobian::cells_at_nodes() const {
  Table<Index> table;
  const auto each_pair = [&](const auto& use) {
    for (Index cell = 0; cell < space_.cells().size(); ++cell) {
      for (const Index value : space_.layout.of_cell(cell).first(space_.cells()[cell].size())) {
        for (const Link& link : node_links_[value]) use(link.index, cell);
      }
    }
  };
  table.starts.assign(vector_nodes_->ids.size() + 2, 0);
  each_pair([&](Index node, Index /*cell*/) { ++table.starts[node + 2]; });
  std::partial_sum(table.starts.begin(), table.starts.end(), table.starts.begin());
  table.items.resize(table.starts.back());
  each_pair([&](Index node, Index cell) { table.items[table.starts[node + 1]++] = cell; });
  table.starts.pop_back();
  return table;
}

template <class Value>
void SplitJacobian::lay_out(const Table<Index>& cells, const Field& columns,
                            SparseRows<Value>& rows) const {
  Table<Index> of_cell;
  for (Index cell = 0; cell < space_.cells().size(); ++cell) {
    const auto values = space_.layout.of_cell(cell, columns);
    for (const Index value : values.first(values.size() / columns.size())) {
      for (const Link& link : node_links_[value]) of_cell.items.push_back(link.index);
    }
    std::sort(of_cell.items.begin() + of_cell.starts.back(), of_cell.items.end());
    of_cell.items.erase(
        std::unique(of_cell.items.begin() + of_cell.starts.back(), of_cell.items.end()),
        of_cell.items.end());
    of_cell.end_row();
  }
  std::vector<Index> row;
  std::vector<Index> merged;
  for (Index node = 0; node < cells.size(); ++node) {
    row.clear();
    for (const Index cell : cells[node]) {
      merged.clear();
      std::set_union(row.begin(), row.end(), of_cell[cell].begin(), of_cell[cell].end(),
                     std::back_inserter(merged));
      std::swap(row, merged);
    }
    rows.columns.insert(rows.columns.end(), row.begin(), row.end());
    rows.starts.push_back(size_of(rows.columns));
    // An estimate from the first rows saves most of the copying as they grow.
    if (node == cells.size() / 8) rows.columns.reserve(9 * rows.columns.size());
  }
  if (rows.columns.capacity() > rows.columns.size() / 4 * 5) rows.columns.shrink_to_fit();
  rows.values.resize(rows.columns.size());
}

/// `divergence` is the constraint's rows of the cell's Jacobian.
void SplitJacobian::add_cell(Index cell, const Pack* common, const Pack* divergence, int lane,
                             SplitMatrix& matrix) {
  const auto values = space_.layout.of_cell(cell);
  const int nodes = size_of(space_.cells()[cell]);
  const auto find_places = [&](const auto& rows, Index row) {
    for (Index k = rows.starts[row]; k < rows.starts[row + 1]; ++k) places_[rows.columns[k]] = k;
  };
  for (int i = 0; i < nodes; ++i) {
    for (const Link& row : node_links_[values[i]]) {
      find_places(matrix.common, row.index);
      for (int j = 0; j < nodes; ++j) {
        for (const Link& column : node_links_[values[j]])
          matrix.common.values[places_[column.index]] +=
              static_cast<float>(row.weight * column.weight * common[i * nodes + j][lane]);
      }
    }
    // On a wall with slip, a component that is not free passes its part to those that are.
    Index last = none;
    for (int axis = 0; axis < 3; ++axis) {
      for (const Link& row : links_[values[axis * nodes + i]]) {
        const Index master = unknowns_.values[row.index];
        if (space_.layout.blocks()[master] != 0) continue;
        const Index node = vector_nodes_->of_value[master - components_[master]];
        if (std::ranges::count(node_links_[values[i]], node, &Link::index) == 0) continue;
        if (std::exchange(last, node) != node) find_places(matrix.gradient, node);
        for (int j = 3 * nodes; j < size_of(values); ++j) {
          const double entry =
              row.weight / matrix.gradient_unit *
              divergence[(j - 3 * nodes) * size_of(values) + axis * nodes + i][lane];
          for (const Link& column : node_links_[values[j]])
            matrix.gradient.values[places_[column.index]][components_[master]] +=
                static_cast<float>(column.weight * entry);
        }
      }
    }
  }
}

std::unique_ptr<SplitMatrix> SplitJacobian::assemble(CellAssembler& element, const State& state,
                                                     UnassembledSums& sums) {
  auto matrix = std::make_unique<SplitMatrix>(
      SplitMatrix{vector_nodes_->ids,
                  constraint_nodes_->ids,
                  std::vector(vector_nodes_->owned, std::array{none, none, none}),
                  {},
                  {},
                  {}});
  for (Index row = 0; row < unknowns_.owned; ++row) {
    const Index value = unknowns_.values[row];
    if (space_.layout.blocks()[value] == 0)
      matrix->vector_rows[vector_nodes_->of_value[value - components_[value]]][components_[value]] =
          row;
    if (space_.layout.blocks()[value] == 1) matrix->constraint_rows.push_back(row);
  }
  const Table<Index> cells = cells_at_nodes();
  lay_out(cells, vector_, matrix->common);
  lay_out(cells, constraint_, matrix->gradient);
  places_.resize(std::max(matrix->vector_ids.size(), matrix->constraint_ids.size()));
  std::vector<Pack> common;
  double agreement = 0;
  bool is_first = true;
  space_.ranks.together([&] {
    element.visit_jacobians(state, [&](const Batch& batch, std::span<const Pack> entries) {
      const int nodes = node_count(batch.shape);
      const int width = 3 * nodes + function_count(batch.shape, constraint_.space);
      const Pack* divergence = &entries[3 * nodes * width];
      if (std::exchange(is_first, false)) {
        matrix->unit = std::abs(entries[0][0]);
        matrix->gradient_unit =
            std::abs(std::ranges::max(std::span(divergence, 3 * nodes), {},
                                      [](const Pack& entry) { return std::abs(entry[0]); })[0]);
      }
      common.resize(nodes * nodes);
      for (int k = 0; k < nodes * nodes; ++k) {
        const Pack* entry = &entries[k / nodes * width + k % nodes];
        common[k] = 1 / (3 * matrix->unit) *
                    (entry[0] + entry[nodes * (width + 1)] + entry[2 * nodes * (width + 1)]);
      }
      for (int i = 0; i < 3 * nodes; ++i)
        agreement += divergence[i][0] * entries[i * width + 3 * nodes][0];
      for (int lane = 0; lane < batch.count; ++lane)
        add_cell(batch.cells[lane], common.data(), divergence, lane, *matrix);
    });
  });
  matrix->sign = space_.ranks.sum(agreement) < 0 ? -1 : 1;
  sum_rows(*matrix, sums);
  return matrix;
}

void SplitJacobian::sum_rows(const SplitMatrix& matrix, UnassembledSums& sums) const {
  const ValueLayout& layout = space_.layout;
  // In the vector's columns; in the constraint's; the Schur diagonal.
  std::array<std::vector<double>, 3> by_value;
  by_value.fill(std::vector<double>(layout.size()));
  std::vector<Index> constraint_values(matrix.constraint_ids.size());
  for (Index value = 0; value < layout.size(); ++value) {
    if (const Index node = constraint_nodes_->of_value[value]; node != none)
      constraint_values[node] = value;
    const Index node = vector_nodes_->of_value[value];
    if (node == none) continue;
    double sum = 0;
    for (Index k = matrix.common.starts[node]; k < matrix.common.starts[node + 1]; ++k)
      sum += std::abs(matrix.common.values[k]);
    std::fill_n(&by_value[0][value], 3, matrix.unit * sum);
  }
  layout.halo().sum(by_value[0]);
  std::vector<double> divergence_sums(layout.size());
  for (Index value = 0; value < layout.size(); ++value) {
    const Index node = vector_nodes_->of_value[value];
    for (Index k = node == none ? 0 : matrix.gradient.starts[node];
         node != none && k < matrix.gradient.starts[node + 1]; ++k) {
      const Index other = constraint_values[matrix.gradient.columns[k]];
      for (int axis = 0; axis < 3; ++axis) {
        const double entry = matrix.gradient_unit * std::abs(matrix.gradient.values[k][axis]);
        by_value[1][value + axis] += entry;
        divergence_sums[other] += entry;
        by_value[2][other] += entry * entry / by_value[0][value];
      }
    }
  }
  for (std::vector<double>* part : {&by_value[1], &by_value[2], &divergence_sums})
    layout.halo().add_to_owners(*part);
  sums = {};
  for (const Index value : std::span(unknowns_.values).first(unknowns_.owned)) {
    sums.rows.push_back({by_value[0][value] + divergence_sums[value], by_value[1][value]});
    sums.schur_diagonal.push_back(by_value[2][value]);
  }
}

}  // namespace runnel
