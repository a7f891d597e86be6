#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "assembly/unassembled_sums.hpp"
#include "parallel/tpetra.hpp"
#include "runnel/iterative_solver.hpp"

namespace runnel {

/// An assembled Jacobian, which the solver may scale in place.
struct JacobianView {
  const LinearSystem& system;
  std::span<double> values;  ///< The entries of `system`.
  std::span<double> scales;  ///< The `scales` of `system`, which the solver sets.
  std::span<const std::uint8_t> column_blocks;
  const Halo& column_halo;           ///< Exchanges arrays that have one entry per column.
  const LinearSolver*& analysed_by;  ///< The solver that has analysed this pattern, or null.
  UnassembledSums unassembled{};     ///< Empty unless the matrix is split.
};

/// Equations R(x) = 0, as Newton's method sees them. The system holds the present x. Vectors have
/// one entry for each unknown that this rank owns. The unknowns fall into blocks, and those of one
/// block have the same units. Every call is collective.
class NonlinearSystem {
 public:
  virtual ~NonlinearSystem() = default;

  /// The number of unknowns that this rank owns.
  virtual Index rows() const = 0;
  /// Per block: whether its unknowns are Lagrange multipliers.
  virtual std::vector<bool> constraint_blocks() const = 0;
  /// Per block: the size of its largest value.
  virtual std::vector<double> magnitudes() const = 0;
  /// Per block: a size of which the residual can resolve about nine digits, however small the
  /// values are; or zero.
  virtual std::vector<double> least_magnitudes() const = 0;
  /// The derivative of a rate with respect to its value. When it changes much, so does the
  /// Jacobian.
  virtual double rate_weight() const = 0;

  virtual void get(std::span<double> unknowns) const = 0;
  virtual void set(std::span<const double> unknowns) = 0;
  virtual void residual(std::span<double> result) = 0;
  /// Assembles dR/dx at the present x. Every call gives the same pattern, in the same storage.
  virtual JacobianView jacobian() = 0;
  /// The same, as `IterativeSolver::Plan::split_matrix` describes. Its pattern is another.
  virtual JacobianView split_jacobian() = 0;
  virtual SystemOutline outline() const = 0;
  /// Throws an `Error` that names the cause, if the residual is NaN or infinite.
  virtual void require_finite_residual() = 0;
};

}  // namespace runnel
