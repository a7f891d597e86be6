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

/// What the mesh and the elements can tell a preconditioner beyond the matrix, at the present
/// state. Nothing is worked out until it is asked for. All calls are collective.
class SystemDetails : public Component {
 public:
  /// Per row: where its unknown lies. The origin, for an unknown that is off the mesh.
  virtual std::vector<Vec> positions() const = 0;
  /// A matrix with the system's rows, not scaled. A constraint's rows hold its mass matrix. The
  /// others hold the part of the Jacobian's diagonal that comes through the rates.
  virtual std::shared_ptr<const LinearSystem> masses() const = 0;
};

/// This rank's rows of the Jacobian, compressed by row. The first columns are the rows' own
/// unknowns, in order. It is scaled so that its diagonal, and that of its Schur complement, are
/// about one in any units. The views stay valid, and the pattern fixed, until the next `analyse`.
struct LinearSystem {
  GlobalIndex size = 0;
  std::span<const std::size_t> row_starts;
  std::span<const Index> columns;
  std::span<const double> values;
  std::span<const GlobalIndex> column_ids;      ///< Per column: its number across ranks.
  std::span<const std::uint8_t> is_constraint;  ///< Per column: whether its diagonal is zero.
  /// Per column: its component among all fields', or after those, its group of other unknowns.
  std::span<const int> components{};
  /// Per column: the factor that scaled it, and its row.
  std::span<const double> scales{};
  const SystemDetails* details = nullptr;
  const TpetraSystem* tpetra = nullptr;

  Index rows() const { return size_of(row_starts) - 1; }
};

/// Solves with the Jacobian. The nonlinear solver corrects what an inexact solve leaves.
/// All calls are collective, and throw `Error` on all ranks if they fail.
class LinearSolver : public Component {
 public:
  static constexpr std::string_view kind = "solvers";

  /// Takes a new pattern. Values are present, and `factor` follows.
  virtual void analyse(const LinearSystem& system) = 0;
  /// Takes the present values.
  virtual void factor() = 0;
  virtual void solve(std::span<const double> right_side, std::span<double> solution) = 0;
  /// How many solves `factor` costs, roughly. It decides when old factors are replaced.
  virtual double factor_cost() const = 0;
  /// How many inner iterations all solves so far took, for the summary.
  virtual long iterations() const { return 0; }
};

/// An approximate inverse for an iterative `LinearSolver`: the same calls, another kind.
class Preconditioner : public LinearSolver {
 public:
  static constexpr std::string_view kind = "preconditioners";

  double factor_cost() const override { return 1; }
};

}  // namespace runnel
