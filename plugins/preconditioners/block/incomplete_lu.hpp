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
  /// The matrix comes from `with_overlap`. The nodes must outlive this.
  IncompleteLu(SparseRows<Value> matrix, const Nodes& nodes)
      : nodes_(&nodes), factors_(std::move(matrix)) {
    std::vector<Index> places(factors_.size(), none);
    std::vector<Value> originals;
    diagonals_.reserve(factors_.size());
    vectorised([&] {
      for (Index row = 0; row < factors_.size(); ++row) eliminate(row, places, originals);
    });
  }

  const Value& inverse_pivot(Index row) const { return factors_.values[diagonals_[row]]; }

  /// Replaces the own entries of a vector by the factors' inverse times them. `keep(row, entry)`
  /// may zero some. Collective.
  template <class Entry, class Keep>
  void solve(std::vector<Entry>& vector, const Keep& keep) const {
    nodes_->fill_ghosts(vector);
    vectorised([&] {
      for (Index row = 0; row < factors_.size(); ++row) {
        vector[row] -=
            entries_times(factors_, factors_.starts[row], diagonals_[row], vector.data());
        vector[row] = keep(row, vector[row]);
      }
      for (Index row = factors_.size() - 1; row >= 0; --row) {
        vector[row] -=
            entries_times(factors_, diagonals_[row] + 1, factors_.starts[row + 1], vector.data());
        vector[row] = keep(row, inverse_pivot(row) * vector[row]);
      }
    });
  }
  template <class Entry>
  void solve(std::vector<Entry>& vector) const {
    solve(vector, [](Index /*row*/, const Entry& entry) { return entry; });
  }

 private:
  /// `places` and `originals` are work space.
  void eliminate(Index row, std::vector<Index>& places, std::vector<Value>& originals) {
    const Index* columns = factors_.columns.data();
    Value* values = factors_.values.data();
    const Index first = factors_.starts[row];
    const Index end = factors_.starts[row + 1];
    for (Index k = first; k < end; ++k) places[columns[k]] = k;
    const Index diagonal = diagonals_.emplace_back(places[row]);
    const Value original = values[diagonal];
    originals.assign(values + first, values + end);
    // Fill that is dropped goes here, which saves a branch.
    Value dropped{};
    for (Index k = first; k < diagonal; ++k) {
      const Value factor = values[k] = values[k] * inverse_pivot(columns[k]);
      for (Index j = diagonals_[columns[k]] + 1; j < factors_.starts[columns[k] + 1]; ++j)
        (places[columns[j]] != none ? values[places[columns[j]]] : dropped) -= factor * values[j];
    }
    // A row that has gone astray would spoil those after it, until they overflow. It becomes a row
    // of symmetric Gauss-Seidel, which takes nothing from the rows before it.
    if (!is_stable(values[diagonal], original)) {
      std::ranges::copy(originals, values + first);
      for (Index k = first; k < diagonal; ++k) values[k] = values[k] * inverse_pivot(columns[k]);
    }
    values[diagonal] = invert_pivot(values[diagonal], original);
    for (Index k = first; k < end; ++k) places[columns[k]] = none;
  }

  const Nodes* nodes_ = nullptr;
  SparseRows<Value> factors_;     ///< Both in one, with the inverses of the pivots on the diagonal.
  std::vector<Index> diagonals_;  ///< Per row: the place of its diagonal entry.
};

/// The diffusion that makes a link's symmetric part as large as its skew part. Smoothers diverge
/// without it once convection rules the cells, as it does on coarse levels.
inline float upwind_diffusion(float entry, float opposite) {
  return std::max(0.0F, std::abs(entry - opposite) - std::abs(entry + opposite)) / 2;
}

}  // namespace runnel::multigrid
