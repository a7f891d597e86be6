#pragma once

#include <optional>
#include <vector>

#include "parallel/journal.hpp"
#include "runnel/linear_solver.hpp"
#include "solve/anderson.hpp"
#include "solve/scaling.hpp"

namespace runnel {

struct SolverOptions {
  double tolerance = 0;  ///< On the largest residual entry; zero for the test without units.
  bool lagged = true;
  int max_iterations = 0;
};

/// The iteration did not reach a solution. A better start, or a shorter step, may.
class NotConverged : public Error {
 public:
  NotConverged(const std::string& message, bool only_rounding)
      : Error(Status::solve_failed, message), at_rounding(only_rounding) {}

  bool at_rounding;  ///< It did, but for a tolerance that cannot be met.
};

/// Iterates on the true residual with old factors of the Jacobian for as long as that pays, and
/// takes damped Newton steps otherwise. It counts work and never times it, so runs repeat exactly.
class NonlinearSolver {
 public:
  /// `system` gives the unknowns and their blocks.
  NonlinearSolver(const NonlinearSystem& system, const Communicator& ranks, LinearSolver& linear,
                  SolverOptions options, Journal& journal);

  /// Solves from the system's present unknowns, and leaves the solution in it. The system must have
  /// the constructor's unknowns and Jacobian storage. `accuracy` bounds the weighted residual,
  /// unless the options give a tolerance. Throws `NotConverged` if it fails. Collective.
  void solve(NonlinearSystem& system, double accuracy);

  /// Per block: a size below which its values, after a solve, may be mere rounding.
  std::vector<double> noise() const;

 private:
  struct Iterate {
    std::vector<double> unknowns;
    std::vector<double> residual;
    double largest = 0;
    double largest_weighted = 0;
    double weighted_norm = 0;
  };

  void iterate();
  void factor();
  void find_correction(const Iterate& at, std::vector<double>& correction, int refinements);
  void find_step(int refinements);
  void evaluate_trial();
  void reweigh();
  void measure(Iterate& iterate) const;
  /// How many times too large the residual is.
  double excess(const Iterate& iterate) const;
  bool newton_step();
  bool lagged_step();
  bool is_dragging() const;
  [[noreturn]] void give_up(const std::string& reason) const;

  NonlinearSystem* equations_ = nullptr;  ///< Those being solved.
  const Communicator& ranks_;
  bool has_unknowns_;
  LinearSolver& linear_;
  SolverOptions options_;
  Journal& journal_;
  Scaling scaling_;
  Anderson anderson_;
  Iterate current_, trial_;
  std::vector<double> correction_, scaled_;
  std::vector<double> least_magnitudes_;
  double accuracy_ = 0;
  /// The last correction's size over its weighted residual's: how far an answer may be off while
  /// its residual is small. Until it is known, no residual but zero passes.
  double amplification_ = 1e100;

  const LinearSystem* system_ = nullptr;  ///< Null until it is first assembled.
  std::optional<double>
      factored_rate_;  ///< The rate weight of the factors, if there are sound ones.
  bool stale_ = true;
  int factorisations_ = 0;      ///< In this solve.
  std::vector<double> ratios_;  ///< Of successive residuals, in this solve with these factors.
  double work_on_factors_ = 0;  ///< In linear solves: making these factors, and using them.
  int solves_on_factors_ = 0;   ///< Nonlinear ones.
};

}  // namespace runnel
