#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "runnel/communicator.hpp"

namespace runnel {

/// The matrix as Tpetra objects; see `toolkit/tpetra.hpp`.
struct TpetraSystem;
struct LinearSystem;
struct CornerInterpolation;
struct SplitMatrix;

/// Information for a preconditioner beyond the matrix, at the present state. Each item is computed
/// only on request. All calls are collective.
class SystemDetails : public Component {
 public:
  /// Per row: the position of its unknown, or (0, 0, 0) for an unknown off the mesh.
  virtual std::vector<Vec> positions() const = 0;
  /// An unscaled matrix with the same rows as the system. The rows of a constraint field hold that
  /// field's mass matrix. The other rows hold the part of the Jacobian's diagonal that comes from
  /// the time derivatives.
  virtual std::shared_ptr<const LinearSystem> masses() const = 0;
  // `iterative_solver.hpp` has the types that these give.
  virtual CornerInterpolation corner_interpolation() const = 0;
  /// It can be taken once for each `factor`. It is null unless the solver has planned for one.
  virtual std::unique_ptr<SplitMatrix> take_split_matrix() const = 0;
};

/// This rank's rows of the Jacobian, in compressed sparse row (CSR) format. The first `rows()`
/// columns are the unknowns that this rank owns, in the order of the rows. It is scaled so that its
/// diagonal, and that of its Schur complement, are about one in any units. The views stay valid,
/// and the pattern fixed, until the next `analyse`.
struct LinearSystem {
  GlobalIndex size = 0;
  std::span<const std::size_t> row_starts;
  std::span<const Index> columns;
  std::span<const double> values;
  std::span<const GlobalIndex> column_ids;      ///< Per column: its global index.
  std::span<const std::uint8_t> is_constraint;  ///< Per column: whether its diagonal is zero.
  /// Per column: the index of its component among the components of all fields. The groups of
  /// unknowns off the mesh are numbered after those.
  std::span<const int> components{};
  /// Per column: the factor by which that column, and the matching row, were scaled.
  std::span<const double> scales{};
  const SystemDetails* details = nullptr;
  const TpetraSystem* tpetra = nullptr;

  Index rows() const { return size_of(row_starts) - 1; }
};

/// Solves with the Jacobian. A solve may be inexact, since the nonlinear iteration corrects the
/// remaining error. All calls are collective, and throw `Error` on all ranks if they fail.
class LinearSolver : public Component {
 public:
  static constexpr std::string_view kind = "solvers";

  /// Called when the sparsity pattern is new. The system's values are already set, and a call of
  /// `factor` follows.
  virtual void analyse(const LinearSystem& system) = 0;
  /// Factors the matrix with its present values, or updates the preconditioner.
  virtual void factor() = 0;
  /// Solves with the scaled matrix. Both vectors have one entry for each of this rank's rows.
  virtual void solve(std::span<const double> right_side, std::span<double> solution) = 0;
  /// The rough cost of `factor`, in units of one `solve`. The nonlinear solver uses it to decide
  /// when to factor again.
  virtual double factor_cost() const = 0;
  /// How many inner iterations all solves so far took, for the summary.
  virtual long iterations() const { return 0; }
};

/// An approximate inverse for an iterative `LinearSolver`. It has the same interface, but is a
/// separate kind of plugin.
class Preconditioner : public LinearSolver {
 public:
  static constexpr std::string_view kind = "preconditioners";

  double factor_cost() const override { return 1; }
};

}  // namespace runnel
