#include "run/solver_inverse.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <utility>

#include "base/defaults.hpp"
#include "model/factory.hpp"
#include "runnel/toolkit/linear_algebra.hpp"

namespace runnel {

SolverInverse::SolverInverse(Model& model, const JacobianView& pattern,
                             const std::vector<bool>& constraint_blocks, bool is_complex)
    : journal_(model.journal),
      parts_(is_complex ? 2 : 1),
      scaling_(model.ranks, constraint_blocks) {
  const LinearSystem& system = pattern.system;
  for (std::size_t column = 0; column < system.column_ids.size(); ++column) {
    for (int part = 0; part < parts_; ++part) {
      column_ids_.push_back(parts_ * system.column_ids[column] + part);
      blocks_.push_back(pattern.column_blocks[column]);
      is_constraint_.push_back(system.is_constraint[column]);
      components_.push_back(system.components[column]);
    }
  }
  if (model.ranks.any(
          system.columns.size() >
          static_cast<std::size_t>(std::numeric_limits<Index>::max() / (parts_ * parts_))))
    throw Error(Status::solve_failed, "the matrix is too large for one rank. Use more ranks.");
  std::vector<std::size_t> starts{0};
  std::vector<Index> columns;
  columns.reserve(system.columns.size() * parts_ * parts_);
  for (Index row = 0; row < parts_ * system.rows(); ++row) {
    for (std::size_t k = system.row_starts[row / parts_]; k < system.row_starts[row / parts_ + 1];
         ++k) {
      for (int part = 0; part < parts_; ++part)
        columns.push_back(parts_ * system.columns[k] + part);
    }
    starts.push_back(columns.size());
  }
  scales_.assign(column_ids_.size(), 1);
  matrix_ = SparseMatrix(model.ranks, starts, columns, column_ids_, size_of(columns));
  column_halo_ =
      Halo(model.ranks, parts_ * system.rows(), std::span(column_ids_).subspan(starts.size() - 1));
  matrix_.system.is_constraint = is_constraint_;
  matrix_.system.components = components_;
  matrix_.system.scales = scales_;
  // A preconditioner would take the two parts of a complex unknown for two of the mesh's.
  matrix_.system.details = is_complex ? nullptr : system.details;
  solver_ = make<LinearSolver>(
                model, is_complex ? read_unnamed(model, LinearSolver::kind, defaults::linear_solver)
                                  : model.setting("solver")["linear"])
                .get();
}

void SolverInverse::copy_entries(std::span<const double> real, std::span<const double> imaginary) {
  if (real.size() * parts_ * parts_ != matrix_.values.size() ||
      imaginary.size() != (parts_ - 1) * real.size())
    throw std::logic_error("these are not the entries of a matrix of this problem");
  if (parts_ == 1) {
    std::ranges::copy(real, matrix_.values.begin());
    return;
  }
  const auto starts = matrix_.system.row_starts;
  for (Index row = 0; row < matrix_.system.rows(); row += 2) {
    double* upper = matrix_.values.data() + starts[row];
    double* lower = matrix_.values.data() + starts[row + 1];
    for (std::size_t k = starts[row] / 4; k < starts[row + 2] / 4; ++k, upper += 2, lower += 2) {
      upper[0] = lower[1] = real[k];
      upper[1] = -imaginary[k];
      lower[0] = imaginary[k];
    }
  }
}

bool SolverInverse::factor(std::span<const double> real, std::span<const double> imaginary) {
  const Journal::Timer timer(journal_, Phase::factor);
  ++journal_.counts.factorisations;
  copy_entries(real, imaginary);
  scaling_.equilibrate(
      {matrix_.system, matrix_.values, scales_, blocks_, column_halo_, analysed_by_});
  if (std::exchange(analysed_by_, solver_) == nullptr) solver_->analyse(matrix_.system);
  try {
    solver_->factor();
  } catch (const Error& error) {
    if (!is_singular_system(error)) throw;
    return false;
  }
  return true;
}

void SolverInverse::solve(std::span<const double> right_side, std::span<double> solution) {
  const Journal::Timer timer(journal_, Phase::linear_solve);
  ++journal_.counts.linear_solves;
  std::vector<double> scaled(right_side.size());
  std::ranges::transform(right_side, scales_, scaled.begin(), std::multiplies());
  const long before = solver_->iterations();
  solver_->solve(scaled, solution);
  journal_.counts.linear_iterations += solver_->iterations() - before;
  std::ranges::transform(solution, scales_, solution.begin(), std::multiplies());
}

}  // namespace runnel
