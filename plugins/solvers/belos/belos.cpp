#include <BelosBlockGmresSolMgr.hpp>
#include <BelosTpetraAdapter.hpp>

#include "runnel/plugin.hpp"
#include "runnel/toolkit/tpetra.hpp"

namespace {

using namespace runnel;

/// Adapts a preconditioner plugin to the operator interface that Belos needs.
class PreconditionerOperator : public TpetraOperator {
 public:
  PreconditionerOperator(Preconditioner& inner, Teuchos::RCP<const TpetraMap> map)
      : inner_(inner), map_(std::move(map)) {}

  Teuchos::RCP<const TpetraMap> getDomainMap() const override { return map_; }
  Teuchos::RCP<const TpetraMap> getRangeMap() const override { return map_; }
  /// Belos asks only for the plain product, of one vector.
  void apply(const TpetraVector& in, TpetraVector& out, Teuchos::ETransp /*mode*/, double /*alpha*/,
             double /*beta*/) const override {
    const auto from = in.getData(0);
    const auto to = out.getDataNonConst(0);
    inner_.solve({from.getRawPtr(), in.getLocalLength()}, {to.getRawPtr(), out.getLocalLength()});
  }

 private:
  Preconditioner& inner_;
  Teuchos::RCP<const TpetraMap> map_;
};

/// GMRES always uses the newest matrix. The preconditioner is reused until the number of iterations
/// grows too much.
class BelosSolver : public LinearSolver {
 public:
  BelosSolver(const Setting& settings, Context& context)
      : preconditioner_(context.create<Preconditioner>(settings["preconditioner"])),
        is_flexible_(settings["flexible"].flag()),
        tolerance_(settings["tolerance"].number()),
        restart_(settings["restart"].integer()),
        max_iterations_(settings["max_iterations"].integer()) {}

  void analyse(const LinearSystem& system) override {
    matrix_ = system.tpetra->matrix;
    preconditioner_->analyse(system);
    longest_ = static_cast<int>(std::min<GlobalIndex>(restart_, system.size));
    // Belos allocates the Krylov basis for a whole restart cycle at once, so start with short
    // cycles, and lengthen them only when they do not converge.
    length_ = std::min(longest_, 24);
    needs_rebuild_ = true;
  }

  void factor() override {
    is_fresh_ = false;
    if (needs_rebuild_) renew();
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    const auto right = Teuchos::rcp(new TpetraVector(matrix_->getRowMap(), 1));
    const auto left = Teuchos::rcp(new TpetraVector(matrix_->getRowMap(), 1));
    copy_in(right_side, *right);
    const long before = iterations_;
    double reached = 1;
    for (long rest = max_iterations_; rest > 0; rest = before + max_iterations_ - iterations_) {
      reached = cycle(right, left, static_cast<int>(std::min<long>(length_, rest)));
      if (reached <= tolerance_ || (is_fresh_ && std::isnan(reached))) break;
      if (std::isnan(reached)) left->putScalar(0);
      if (!is_fresh_) renew();
      length_ = std::min(2 * length_, longest_);
    }
    const long taken = iterations_ - before;
    if (is_fresh_) taken_when_fresh_ = taken;
    needs_rebuild_ = 4 * taken > 5 * taken_when_fresh_ + 8;
    copy_out(*left, solution);
    // An unconverged solve still helps the nonlinear iteration, if it reduced the residual
    // substantially.
    if (!(reached < 0.3)) {
      needs_rebuild_ = true;
      throw Error(Status::solve_failed,
                  "GMRES did not converge: " +
                      (std::isnan(reached) ? "it broke down"
                                           : "the linear residual is still " + to_text(reached) +
                                                 " of what it was") +
                      ". Try a stronger preconditioner, more max_iterations, or the direct solver, "
                      "which also tells whether the equations are singular.");
    }
  }

  /// A solve costs more than assembling the Jacobian, so it is best to update the Jacobian every
  /// time.
  double factor_cost() const override { return 0; }
  long iterations() const override { return iterations_; }

 private:
  using Problem = Belos::LinearProblem<double, TpetraVector, TpetraOperator>;
  using Gmres = Belos::BlockGmresSolMgr<double, TpetraVector, TpetraOperator>;

  void renew() {
    preconditioner_->factor();
    is_fresh_ = true;
    needs_rebuild_ = false;
  }

  /// Runs one GMRES cycle on the solution `left`. Returns 0 if it converged, NaN if it broke down,
  /// and otherwise the relative residual.
  double cycle(const Teuchos::RCP<TpetraVector>& right, const Teuchos::RCP<TpetraVector>& left,
               int length) {
    const auto problem = Teuchos::rcp(new Problem(matrix_, left, right));
    problem->setRightPrec(
        Teuchos::rcp(new PreconditionerOperator(*preconditioner_, matrix_->getRowMap())));
    problem->setProblem();
    const auto options = Teuchos::rcp(new Teuchos::ParameterList());
    options->set("Flexible Gmres", is_flexible_)
        .set("Convergence Tolerance", tolerance_)
        .set("Implicit Residual Scaling", "Norm of RHS")
        .set("Explicit Residual Scaling", "Norm of RHS")
        .set("Num Blocks", length)
        .set("Maximum Iterations", length)
        .set("Orthogonalization", "DGKS")
        .set("Verbosity", static_cast<int>(Belos::Errors));
    Gmres gmres(problem, options);
    try {
      const bool converged = gmres.solve() == Belos::Converged;
      iterations_ += std::max(gmres.getNumIters(), converged ? 0 : 1);
      return converged ? 0 : gmres.achievedTol();
    } catch (const Belos::BelosError&) {
      return std::numeric_limits<double>::quiet_NaN();
    }
  }

  std::unique_ptr<Preconditioner> preconditioner_;
  bool is_flexible_;
  double tolerance_;
  int restart_;
  int max_iterations_;
  Teuchos::RCP<const TpetraMatrix> matrix_;
  int length_ = 0;  ///< The restart length.
  int longest_ = 0;
  bool is_fresh_ = false;  ///< Whether the preconditioner was made from the present matrix.
  bool needs_rebuild_ = true;
  long taken_when_fresh_ = 0;
  long iterations_ = 0;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<BelosSolver>(
      "belos", "GMRES, from Trilinos.",
      {Parameter::component("preconditioner", "preconditioners", "Applied on the right.")
           .by_default(R"({"type": "ifpack2"})"),
       Parameter::number("tolerance", "The reduction of the residual in each linear solve.")
           .above(0)
           .at_most(0.1)
           .by_default("1e-6"),
       Parameter::flag("flexible", "Allows a preconditioner that iterates, for twice the memory.")
           .by_default("false"),
       Parameter::integer("restart", "The most iterations between restarts.")
           .at_least(1)
           .by_default("150"),
       Parameter::integer("max_iterations", "In each linear solve.")
           .at_least(1)
           .by_default("1500")});
}
