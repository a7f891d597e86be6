#pragma once

#include <optional>
#include <vector>

#include "parallel/journal.hpp"
#include "runnel/linear_solver.hpp"
#include "solve/anderson.hpp"
#include "solve/scaling.hpp"

namespace runnel {

struct SolverOptions {
  /// The bound on the largest residual entry. Zero selects the test on the weighted residual.
  double tolerance = 0;
  bool lagged = true;
  int max_iterations = 0;
  double expected_solves = 1;  ///< Nonlinear ones, in the whole run.
};

/// The iteration did not reach a solution. A better start, or a shorter step, may.
class NotConverged : public Error {
 public:
  NotConverged(const std::string& message, bool only_rounding)
      : Error(Status::solve_failed, message), at_rounding(only_rounding) {}

  /// The residual is down to rounding error, but the tolerance is smaller still.
  bool at_rounding;
};

/// A modified Newton method: it reuses old factors of the Jacobian for as long as that is cheaper,
/// and takes damped Newton steps otherwise. Its choices depend on counts of work, never on measured
/// times, so runs are exactly reproducible.
class NonlinearSolver {
 public:
  /// `system` gives the unknowns and their blocks.
  NonlinearSolver(const NonlinearSystem& system, const Communicator& ranks, LinearSolver& linear,
                  SolverOptions options, Journal& journal);

  /// Solves from the system's present unknowns, and leaves the solution in it. The system must have
  /// the constructor's unknowns and Jacobian storage. `accuracy` bounds the weighted residual,
  /// unless the options give a tolerance. Throws `NotConverged` if it fails. Collective.
  void solve(NonlinearSystem& system, double accuracy);

  /// Per block: the magnitude below which its values, after a solve, may be only rounding error.
  std::vector<double> noise() const;
  /// Call it if somebody else has assembled the Jacobian since the last solve.
  void forget_factors() { factored_rate_.reset(); }

 private:
  struct Iterate {
    std::vector<double> unknowns;
    std::vector<double> residual;
    double largest = 0;
    double largest_weighted = 0;
    double weighted_norm = 0;
  };

  void iterate_until_stalled();
  void iterate();
  void factor(bool has_changed = true);
  bool iterates() const { return plan_ != IterativeSolver::Plan::plain; }
  void solve_roughly(std::span<double> correction);
  void multiply_by_differences(std::span<const double> vector, std::span<double> product);
  void find_correction(const Iterate& at, std::vector<double>& correction, int refinements);
  void find_step(int refinements);
  void evaluate_trial();
  void reweigh();
  void measure(Iterate& iterate) const;
  /// The residual divided by its tolerance; at most 1 once converged.
  double residual_over_tolerance(const Iterate& iterate) const;
  bool newton_step();
  bool lagged_step();
  bool converges_too_slowly() const;
  [[noreturn]] void give_up(const std::string& reason) const;

  NonlinearSystem* equations_ = nullptr;  ///< Those being solved.
  const Communicator& ranks_;
  bool has_unknowns_;
  LinearSolver& linear_;
  IterativeSolver* iterative_ = dynamic_cast<IterativeSolver*>(&linear_);
  IterativeSolver::Plan plan_ = IterativeSolver::Plan::plain;
  SolverOptions options_;
  Journal& journal_;
  Scaling scaling_;
  Anderson anderson_;
  Iterate current_, trial_;
  std::vector<double> correction_, scaled_;
  std::vector<double> least_magnitudes_;
  double accuracy_ = 0;
  /// The norm of the present iterate and its residual, scaled; negative until it is needed.
  double scaled_size_ = -1;
  /// The size of the last correction divided by that of the weighted residual. It estimates how
  /// large the error can be for a given residual. Until it is known, only a zero residual counts as
  /// converged.
  double amplification_ = 1e100;

  const LinearSystem* system_ = nullptr;  ///< Null until it is first assembled.
  /// The rate weight at the last factorisation; empty if there are no valid factors.
  std::optional<double> factored_rate_;
  bool stale_ = true;
  /// The relative change of the solution within solves, since an iterative solver last had a new
  /// matrix.
  double drift_ = 0;
  int factorisations_ = 0;  ///< In this solve.
  /// The ratios of successive residual norms, in this solve and with these factors.
  std::vector<double> ratios_;
  /// The cost of computing and using these factors, in units of one linear solve.
  double work_on_factors_ = 0;
  int solves_on_factors_ = 0;  ///< Nonlinear solves with these factors.
};

}  // namespace runnel
