#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "sparse.hpp"

namespace runnel::multigrid {

/// Incomplete LU factors with no fill. Each rank has those of its own nodes and its ghosts, and
/// keeps only its own part of a solution: restricted additive Schwarz.
template <class Value>
class IncompleteLu {
 public:
  IncompleteLu() = default;
  /// The rows of `rest` follow those of `matrix`, and the two have one for each node. The nodes
  /// must outlive this.
  IncompleteLu(const SparseRows<Value>& matrix, const SparseRows<Value>& rest, const Nodes& nodes)
      : nodes_(&nodes) {
    std::size_t before_diagonal = 0;
    for (Index row = 0; row < matrix.size(); ++row)
      before_diagonal += find_entry(matrix, row, row) - matrix.starts[row];
    reserve(lower_, before_diagonal + rest.columns.size());
    reserve(upper_, matrix.columns.size() - before_diagonal + rest.columns.size());
    inverse_pivots_.reserve(nodes.size());
    std::vector<Value> work(nodes.size());
    vectorised([&] {
      for (const SparseRows<Value>* part : {&matrix, &rest}) {
        for (Index given = 0; given < part->size(); ++given) eliminate(*part, given, work);
      }
    });
    std::ranges::reverse(upper_.starts);
    for (Index& start : upper_.starts) start = size_of(upper_.columns) - start;
    std::ranges::reverse(upper_.columns);
    std::ranges::reverse(upper_.values);
  }

  const Value& inverse_pivot(Index row) const { return inverse_pivots_[row]; }

  /// Replaces the own entries of a vector by the factors' inverse times them. `keep(row, entry)`
  /// may zero some. Collective.
  template <class Entry, class Keep>
  void solve(std::vector<Entry>& vector, const Keep& keep) const {
    nodes_->fill_ghosts(vector);
    vectorised([&] {
      const Index size = lower_.size();
      for (Index row = 0; row < size; ++row) {
        vector[row] -= row_times(lower_, row, vector.data());
        vector[row] = keep(row, vector[row]);
      }
      for (Index row = size - 1; row >= 0; --row) {
        vector[row] -= row_times(upper_, size - 1 - row, vector.data());
        vector[row] = keep(row, inverse_pivot(row) * vector[row]);
      }
    });
  }
  template <class Entry>
  void solve(std::vector<Entry>& vector) const {
    solve(vector, [](Index /*row*/, const Entry& entry) { return entry; });
  }

 private:
  /// Makes the factors' next row from the `given` one. `work` holds it by column. The fill goes
  /// there too, which saves a branch, and is never read.
  void eliminate(const SparseRows<Value>& matrix, Index given, std::vector<Value>& work) {
    const Index row = lower_.size();
    const auto load = [&] {
      each_entry(matrix, given, [&](Index column, const Value& value) { work[column] = value; });
    };
    load();
    const Value original = work[row];
    each_entry(matrix, given, [&](Index earlier, const Value& /*value*/) {
      if (earlier >= row) return;
      const Value factor = work[earlier] * inverse_pivot(earlier);
      each_entry(upper_, earlier,
                 [&](Index column, const Value& value) { work[column] -= factor * value; });
    });
    // A row that has gone astray would spoil those after it, until they overflow. It becomes a row
    // of symmetric Gauss-Seidel, which takes nothing from the rows before it.
    if (!is_stable(work[row], original)) load();
    inverse_pivots_.push_back(invert_pivot(work[row], original));
    each_entry(matrix, given, [&](Index column, const Value& /*value*/) {
      if (column < row) append(lower_, column, work[column] * inverse_pivot(column));
      if (column > row) append(upper_, column, work[column]);
    });
    end_row(lower_);
    end_row(upper_);
  }

  const Nodes* nodes_ = nullptr;
  /// Neither has the diagonal. The upper one ends up in reverse, so that a solve reads both from
  /// start to end.
  SparseRows<Value> lower_, upper_;
  std::vector<Value> inverse_pivots_;
};

/// The matrix without the entries that are below `threshold` times the geometric mean of their two
/// diagonal ones. Collective.
inline SparseRows<float> thinned(const SparseRows<float>& matrix, const Nodes& nodes,
                                 float threshold) {
  std::vector<float> roots(matrix.size());
  for (Index row = 0; row < matrix.size(); ++row)
    roots[row] = std::sqrt(threshold * std::abs(matrix.values[find_entry(matrix, row, row)]));
  nodes.fill_ghosts(roots);
  const auto is_weak = [&](Index row, Index column, float value) {
    return std::abs(value) < roots[row] * roots[column];
  };
  std::size_t count = 0;
  for (Index row = 0; row < matrix.size(); ++row)
    each_entry(matrix, row,
               [&](Index column, float value) { count += is_weak(row, column, value) ? 0 : 1; });
  SparseRows<float> result;
  reserve(result, count);
  for (Index row = 0; row < matrix.size(); ++row) {
    each_entry(matrix, row, [&](Index column, float value) {
      if (!is_weak(row, column, value)) append(result, column, value);
    });
    end_row(result);
  }
  return result;
}

/// The diffusion that makes a link's symmetric part as large as its skew part. Smoothers diverge
/// without it once convection rules the cells, as it does on coarse levels.
inline float upwind_diffusion(float entry, float opposite) {
  return std::max(0.0F, std::abs(entry - opposite) - std::abs(entry + opposite)) / 2;
}

}  // namespace runnel::multigrid
