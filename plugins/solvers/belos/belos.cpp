#include <BelosBlockGmresSolMgr.hpp>
#include <BelosTpetraAdapter.hpp>

#include <cmath>

#include "basis_products.hpp"
#include "runnel/iterative_solver.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/tpetra.hpp"

namespace {

using namespace runnel;

/// Adapts a preconditioner, or a product with the Jacobian, to the interface that Belos needs.
class FunctionOperator : public TpetraOperator {
 public:
  FunctionOperator(IterativeSolver::Product inner, Teuchos::RCP<const TpetraMap> map)
      : inner_(std::move(inner)), map_(std::move(map)) {}

  Teuchos::RCP<const TpetraMap> getDomainMap() const override { return map_; }
  Teuchos::RCP<const TpetraMap> getRangeMap() const override { return map_; }
  /// Belos asks only for the plain product, of one vector.
  void apply(const TpetraVector& in, TpetraVector& out, Teuchos::ETransp /*mode*/, double /*alpha*/,
             double /*beta*/) const override {
    const auto from = in.getData(0);
    const auto to = out.getDataNonConst(0);
    inner_({from.getRawPtr(), in.getLocalLength()}, {to.getRawPtr(), out.getLocalLength()});
  }

 private:
  IterativeSolver::Product inner_;
  Teuchos::RCP<const TpetraMap> map_;
};

/// GMRES always uses the newest matrix. The preconditioner is reused until the number of iterations
/// grows too much.
class BelosSolver : public LinearSolver, public IterativeSolver {
 public:
  BelosSolver(const Setting& settings, Context& context)
      : preconditioner_(context.create<Preconditioner>(settings["preconditioner"])),
        is_flexible_(settings["flexible"].flag()),
        tolerance_(settings["tolerance"].given() ? settings["tolerance"].number() : 0),
        restart_(settings["restart"].integer()),
        max_iterations_(settings["max_iterations"].integer()) {}

  void analyse(const LinearSystem& system) override {
    matrix_ = system.tpetra->matrix;
    preconditioner_->analyse(system);
    longest_ = static_cast<int>(std::min<GlobalIndex>(restart_, system.size));
    // Belos allocates the Krylov basis for a whole restart cycle at once, so start with short
    // cycles, and lengthen them only when they gain little.
    length_ = std::min(longest_, is_flexible_ ? 12 : 24);
    needs_rebuild_ = true;
  }

  void factor() override {
    is_fresh_ = false;
    if (needs_rebuild_) renew();
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    const double reached =
        iterate(matrix_, tolerance_ > 0 ? tolerance_ : 1e-6, max_iterations_, right_side, solution);
    if (reached < useful) return;
    throw Error(Status::solve_failed,
                "GMRES did not converge: " +
                    (std::isnan(reached)
                         ? "it broke down"
                         : "the linear residual is still " + to_text(reached) + " of what it was") +
                    ". Try a stronger preconditioner, more max_iterations, or the direct solver, "
                    "which also tells whether the equations are singular.");
  }

  Plan plan(const SystemOutline& outline) override {
    is_split_ = tolerance_ == 0 && outline.can_be_split &&
                dynamic_cast<const SplitPreconditioner*>(preconditioner_.get()) != nullptr;
    if (tolerance_ > 0) return Plan::plain;
    needs_rebuild_ = needs_rebuild_ || outline.has_changed || is_split_;
    return is_split_ ? Plan::split_matrix : Plan::whole_matrix;
  }
  bool solve_roughly(const Product& product, double tolerance, std::span<const double> right_side,
                     std::span<double> solution) override {
    Teuchos::RCP<const TpetraOperator> matrix = matrix_;
    if (product) matrix = Teuchos::rcp(new FunctionOperator(product, matrix_->getRowMap()));
    return iterate(matrix, tolerance, max_iterations_, right_side, solution) < useful;
  }
  bool needs_new_matrix() const override { return needs_rebuild_; }

  /// A solve costs more than new values do, so the Jacobian is best kept fresh.
  double factor_cost() const override { return 0; }
  long iterations() const override { return iterations_; }

 private:
  using Problem = Belos::LinearProblem<double, TpetraVector, TpetraOperator>;
  using Gmres = Belos::BlockGmresSolMgr<double, TpetraVector, TpetraOperator>;

  /// Any real gain is of use to the nonlinear iteration.
  static constexpr double useful = 0.3;

  void renew() {
    preconditioner_->factor();
    is_fresh_ = true;
    needs_rebuild_ = false;
    wasted_ = 0;
    fresh_pace_ = 0;
  }

  /// Returns the residual over the right side, or NaN if GMRES broke down.
  double iterate(const Teuchos::RCP<const TpetraOperator>& matrix, double tolerance, int most,
                 std::span<const double> right_side, std::span<double> solution) {
    const auto right = Teuchos::rcp(new TpetraVector(matrix_->getRowMap(), 1));
    const auto left = Teuchos::rcp(new TpetraVector(matrix_->getRowMap(), 1));
    copy_in(right_side, *right);
    const long before = iterations_;
    double reached = 1;
    for (long rest = most; rest > 0; rest = before + most - iterations_) {
      const double earlier = std::exchange(
          reached,
          cycle(matrix, tolerance, right, left, static_cast<int>(std::min<long>(length_, rest))));
      const bool can_renew = !is_fresh_ && !is_split_;
      if (reached <= tolerance ||
          (!can_renew && (std::isnan(reached) || (length_ == longest_ && reached > 0.9 * earlier))))
        break;
      if (std::isnan(reached)) left->putScalar(0);
      if (can_renew) renew();
      if (!(reached < 0.02 * earlier)) length_ = std::min(2 * length_, longest_);
    }
    copy_out(*left, solution);
    // A preconditioner costs about as much as 40 iterations. It is renewed once that many have been
    // lost.
    const auto taken = static_cast<double>(iterations_ - before);
    const double digits = 1 - std::log10(tolerance);
    if (fresh_pace_ == 0) fresh_pace_ = taken / digits;
    wasted_ = std::max(0.0, wasted_ + taken - 1.3 * fresh_pace_ * digits);
    needs_rebuild_ = wasted_ > 40 || !(reached < useful);
    return reached;
  }

  /// Improves `left`. Returns 0 if it has converged, and otherwise as `iterate`.
  double cycle(const Teuchos::RCP<const TpetraOperator>& matrix, double tolerance,
               const Teuchos::RCP<TpetraVector>& right, const Teuchos::RCP<TpetraVector>& left,
               int length) {
    const auto problem = Teuchos::rcp(new Problem(matrix, left, right));
    problem->setRightPrec(Teuchos::rcp(new FunctionOperator(
        std::bind_front(&Preconditioner::solve, preconditioner_.get()), matrix_->getRowMap())));
    problem->setProblem();
    const auto options = Teuchos::rcp(new Teuchos::ParameterList());
    options->set("Flexible Gmres", is_flexible_)
        .set("Convergence Tolerance", tolerance)
        .set("Implicit Residual Scaling", "Norm of RHS")
        .set("Explicit Residual Scaling", "Norm of RHS")
        .set("Num Blocks", length)
        .set("Maximum Iterations", length)
        .set("Orthogonalization", "DGKS")
        .set("Verbosity", static_cast<int>(Belos::Errors));
    Gmres gmres(problem, options);
    // A vector is orthogonalised a second time only if it has lost two digits. Belos 13.2 crashes
    // if its constructor gets this option.
    options->set("Orthogonalization Constant", 0.01);
    gmres.setParameters(options);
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
  double tolerance_;  ///< Zero if the nonlinear solver is to choose it.
  int restart_;
  int max_iterations_;
  Teuchos::RCP<const TpetraMatrix> matrix_;
  int length_ = 0;  ///< The restart length.
  int longest_ = 0;
  bool is_fresh_ = false;  ///< Whether the preconditioner was made from the present matrix.
  bool needs_rebuild_ = true;
  bool is_split_ = false;
  double fresh_pace_ = 0;  ///< Iterations for each digit, when the preconditioner was new.
  double wasted_ = 0;      ///< Iterations beyond that pace.
  long iterations_ = 0;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<BelosSolver>(
      "belos", "GMRES, from Trilinos.",
      {Parameter::component("preconditioner", "preconditioners", "Applied on the right.")
           .by_default(R"({"type": "ifpack2"})"),
       Parameter::number("tolerance",
                         "The reduction of the residual in each linear solve. Absent: as much as "
                         "Newton's method can use, down to 1e-6.")
           .above(0)
           .at_most(0.1)
           .optional(),
       Parameter::flag("flexible", "Allows a preconditioner that iterates, for twice the memory.")
           .by_default("false"),
       Parameter::integer("restart", "The most iterations between restarts.")
           .at_least(1)
           .by_default("150"),
       Parameter::integer("max_iterations", "In each linear solve.")
           .at_least(1)
           .by_default("1500")});
}
