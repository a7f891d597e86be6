#include <BelosBlockGmresSolMgr.hpp>
#include <BelosTpetraAdapter.hpp>

#include "runnel/plugin.hpp"
#include "runnel/toolkit/tpetra.hpp"

namespace {

using namespace runnel;

/// A preconditioner plugin, as Belos wants it.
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

class BelosSolver : public LinearSolver {
 public:
  BelosSolver(const Setting& settings, Context& context)
      : preconditioner_(context.create<Preconditioner>(settings["preconditioner"])),
        restart_(settings["restart"].integer()),
        options_(Teuchos::rcp(new Teuchos::ParameterList())) {
    options_->set("Flexible Gmres", true);
    options_->set("Convergence Tolerance", settings["tolerance"].number());
    options_->set("Maximum Iterations", settings["max_iterations"].integer());
    options_->set("Maximum Restarts", settings["max_iterations"].integer());
    options_->set("Orthogonalization", "DGKS");
    options_->set("Verbosity", static_cast<int>(Belos::Errors));
  }

  void analyse(const LinearSystem& system) override {
    matrix_ = system.tpetra->matrix;
    preconditioner_->analyse(system);
    problem_ = Teuchos::rcp(new Problem());
    problem_->setOperator(matrix_);
    problem_->setRightPrec(
        Teuchos::rcp(new PreconditionerOperator(*preconditioner_, matrix_->getRowMap())));
    options_->set("Num Blocks", static_cast<int>(std::min<GlobalIndex>(restart_, system.size)));
    gmres_ = Teuchos::rcp(new Gmres(problem_, options_));
  }

  void factor() override { preconditioner_->factor(); }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    const auto right = Teuchos::rcp(new TpetraVector(matrix_->getRowMap(), 1));
    const auto left = Teuchos::rcp(new TpetraVector(matrix_->getRowMap(), 1));
    copy_in(right_side, *right);
    problem_->setProblem(left, right);
    double reached = 1;
    try {
      reached = gmres_->solve() == Belos::Converged ? 0 : gmres_->achievedTol();
      iterations_ += gmres_->getNumIters();
    } catch (const Belos::BelosError&) {
      // It broke down, as it does on a preconditioner that gives NaN.
    }
    copy_out(*left, solution);
    // Any real gain is of use to the nonlinear iteration.
    if (!(reached < 0.3)) {
      throw Error(Status::solve_failed,
                  "GMRES did not converge: the linear residual is still " + to_text(reached) +
                      " of what it was. Try a stronger preconditioner, more max_iterations, or the "
                      "direct solver, which also tells whether the equations are singular.");
    }
  }

  /// A solve costs more than new values do, so the Jacobian is best kept fresh.
  double factor_cost() const override { return 0; }
  long iterations() const override { return iterations_; }

 private:
  using Problem = Belos::LinearProblem<double, TpetraVector, TpetraOperator>;
  using Gmres = Belos::BlockGmresSolMgr<double, TpetraVector, TpetraOperator>;

  std::unique_ptr<Preconditioner> preconditioner_;
  int restart_;
  Teuchos::RCP<Teuchos::ParameterList> options_;
  Teuchos::RCP<const TpetraMatrix> matrix_;
  Teuchos::RCP<Problem> problem_;
  Teuchos::RCP<Gmres> gmres_;
  long iterations_ = 0;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<BelosSolver>(
      "belos", "Flexible GMRES, from Trilinos.",
      {Parameter::component("preconditioner", "preconditioners", "Applied on the right.")
           .by_default(R"({"type": "ifpack2"})"),
       Parameter::number("tolerance", "The reduction of the residual in each linear solve.")
           .above(0)
           .at_most(0.1)
           .by_default("1e-6"),
       Parameter::integer("restart", "Iterations between restarts.").at_least(1).by_default("150"),
       Parameter::integer("max_iterations", "In each linear solve.")
           .at_least(1)
           .by_default("1500")});
}
