#pragma once

#include <type_traits>
#include <vector>

#include "incomplete_lu.hpp"

namespace runnel::multigrid {

/// The matrix of the finest level, as a saddle point [F G; B C], summed over the ranks. A `Part` is
/// the unknowns of one primary node: a single number, or three components that share F.
template <class Part>
struct SaddlePoint {
  /// The transpose of B.
  const SparseRows<Part>& divergence() const { return is_symmetric ? gradient : own_divergence; }

  Nodes primary, constraints;
  SparseRows<float> common{};
  SparseRows<Part> gradient{};
  SparseRows<Part> own_divergence{};
  SparseRows<float> stabilisation{};
  bool is_symmetric = false;
  std::vector<Part> is_free{};  ///< 1 or 0, for each unknown of each primary node.
  std::vector<int> kinds{};     ///< Per primary node. It tells apart those of different components.
};

/// The finest level's products and its smoother. All calls are collective.
template <class Part>
class FineLevel {
 public:
  /// This connects the matrix's nodes. It must outlive this.
  explicit FineLevel(SaddlePoint<Part>& matrix) : matrix_(matrix), reached_(matrix.constraints) {
    matrix.primary.connect();
    matrix.constraints.connect();
    matrix.primary.fill_ghosts(matrix.kinds);
    matrix.primary.fill_ghosts(matrix.is_free);
    // By experiment, a fluid alone in 3D is smoothed as well without its weak entries, which are
    // most of them. A whole Jacobian keeps all, since one with an elastic wall needs them.
    const float weak = std::is_same_v<Part, float> ? 0 : 0.015F;
    SparseRows<float> thin = thinned(matrix.common, matrix.primary, weak);
    thin = upwinded(stacked(thin, overlap_of(thin, matrix.primary)));
    primary_factors_ = {thin, {}, matrix.primary};
    thin = {};
    SparseRows<float> schur = schur_complement();
    assemble(schur, reached_, reached_);
    reached_.connect();
    thin = thinned(schur, reached_, weak / 15);
    schur_factors_ = {thin, overlap_of(thin, reached_), reached_};
  }

  /// Subtracts the matrix times (u, p), which must have their ghosts, from (f, g).
  void subtract(const std::vector<Part>& u, const std::vector<float>& p, std::vector<Part>& f,
                std::vector<float>& g) {
    subtract_product(matrix_.common, u, f);
    subtract_product(matrix_.stabilisation, p, g);
    // Where B is the transpose of G, one pass over memory serves both.
    subtract_divergence(u, g,
                        [&](Index row) { f[row] -= row_times(matrix_.gradient, row, p.data()); });
  }

  /// Replaces (f, g) by a rough solution, without its ghosts. It is one step of SIMPLE, with
  /// incomplete factors of F and of C - B D^-1 G, where D is the pivots of F.
  void smooth(std::vector<Part>& f, std::vector<float>& g) {
    primary_factors_.solve(
        f, [&](Index row, const Part& part) { return matrix_.is_free[row] * part; });
    subtract_divergence(f, g, [&](Index row) { prefetch_after(matrix_.divergence(), row); });
    schur_factors_.solve(g);
    matrix_.constraints.fill_ghosts(g);
    vectorised([&] {
      for (Index row = 0; row < matrix_.primary.owned(); ++row)
        f[row] -= primary_factors_.inverse_pivot(row) * row_times(matrix_.gradient, row, g.data());
    });
  }

 private:
  SparseRows<float> upwinded(SparseRows<float> common) const {
    // Rows are sorted, so the entries across the diagonal come up in each row's own order.
    std::vector<Index> next(common.starts.begin(), common.starts.end() - 1);

    std::vector<float> added(common.size());
    for (Index row = 0; row < common.size(); ++row) {
      for (Index k = find_entry(common, row, row) + 1; k < common.starts[row + 1]; ++k) {
        const Index column = common.columns[k];
        Index& opposite = next[column];
        while (common.columns[opposite] < row) ++opposite;
        if (common.columns[opposite] != row || matrix_.kinds[column] != matrix_.kinds[row])
          continue;
        const float diffusion = upwind_diffusion(common.values[k], common.values[opposite]);
        common.values[k] -= diffusion;
        common.values[opposite] -= diffusion;
        added[row] += diffusion;
        added[column] += diffusion;
      }
      common.values[find_entry(common, row, row)] += added[row];
    }
    return common;
  }

  /// It calls `before(row)` for each own primary node.
  template <class Before>
  void subtract_divergence(const std::vector<Part>& u, std::vector<float>& g,
                           const Before& before) {
    sums_.assign(matrix_.constraints.size(), {});
    vectorised([&] {
      for (Index row = 0; row < matrix_.primary.owned(); ++row) {
        before(row);
        each_entry(matrix_.divergence(), row, [&, own = u[row]](Index column, const Part& entry) {
          sums_[column] += entry * own;
        });
      }
    });
    matrix_.constraints.add_to_owners(sums_);
    for (Index row = 0; row < matrix_.constraints.owned(); ++row) g[row] -= sum_of(sums_[row]);
  }

  /// The share of this rank's primary nodes.
  SparseRows<float> schur_complement() const {
    const SparseRows<Index> by_constraint =
        transposed_places(matrix_.divergence(), matrix_.constraints.size());
    RowBuilder<float> builder(by_constraint.size());
    for (Index row = 0; row < by_constraint.size(); ++row) {
      builder[row];
      if (row < matrix_.stabilisation.size())
        each_entry(matrix_.stabilisation, row,
                   [&](Index column, float entry) { builder[column] += entry; });
      each_entry(by_constraint, row, [&](Index node, Index place) {
        const Part scaled =
            primary_factors_.inverse_pivot(node) * matrix_.divergence().values[place];
        each_entry(matrix_.gradient, node, [&](Index column, const Part& right) {
          builder[column] -= sum_of(scaled * right);
        });
      });
      builder.end_row();
    }
    return builder.finish();
  }

  const SaddlePoint<Part>& matrix_;
  Nodes reached_;  ///< The constraints' nodes, with the ghosts that the Schur complement adds.
  IncompleteLu<float> primary_factors_, schur_factors_;
  std::vector<Part> sums_;
};

}  // namespace runnel::multigrid
