#include <mpi.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <random>

#include "costs.hpp"
#include "factors.hpp"
#include "memory_limit.hpp"
#include "runnel/iterative_solver.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/linear_algebra.hpp"

namespace {

using namespace runnel;

/// The factors that another plugin makes. Its library is large, and is loaded only if it is needed.
class LibraryFactors : public direct::Factors {
 public:
  LibraryFactors(LinearSolver& solver, const LinearSystem& system) : solver_(solver) {
    solver.analyse(system);
  }

  bool factor() override {
    try {
      solver_.factor();
    } catch (const Error& error) {
      if (!is_singular_system(error)) throw;
      return false;
    }
    return true;
  }
  void solve(std::span<const double> right_side, std::span<double> solution) override {
    solver_.solve(right_side, solution);
  }
  double cost() const override { return solver_.factor_cost(); }

 private:
  LinearSolver& solver_;
};

/// Uses the fastest factorisation that passes a test solve; or multigrid, where that costs much
/// less or factors would not fit.
class Direct : public LinearSolver, public IterativeSolver {
 public:
  Direct(const Setting& settings, Context& context)
      : context_(context),
        ranks_(context.ranks()),
        memory_(settings["memory"]),
        is_automatic_(settings["library"].text() == "automatic") {
    const std::string& library = settings["library"].text();
    if (library == "umfpack" && ranks_.size() > 1)
      settings["library"].fail("umfpack works on one rank only.");
    for (const std::string name : {"multifrontal", "umfpack", "mumps"}) {
      if (library == name || (library == "automatic" && (name != "umfpack" || ranks_.size() == 1)))
        methods_.push_back(name);
    }
  }

  Plan plan(const SystemOutline& outline) override {
    if (outline.unknowns != size_) choose(outline, is_automatic_ && !has_stalled_);
    return iterates_ ? iterative().plan(outline) : Plan::plain;
  }

  bool solve_roughly(const Product& product, double tolerance, std::span<const double> right_side,
                     std::span<double> solution) override {
    // Once iteration has cost as much as factors would have for the whole run, they take over.
    const bool is_too_slow = fits_ && static_cast<double>(iterations() - earlier_iterations_) *
                                              costs_.seconds_per_iteration >
                                          costs_.factor_seconds;
    if (!is_too_slow && iterative().solve_roughly(product, tolerance, right_side, solution))
      return true;
    has_stalled_ = true;
    iterates_ = !fits_;
    return false;
  }
  bool needs_new_matrix() const override {
    return dynamic_cast<const IterativeSolver&>(*iterative_).needs_new_matrix();
  }

  void analyse(const LinearSystem& system) override {
    system_ = system;
    factors_.reset();
    // A caller that gives no outline needs exact solves, so it gets factors if those of a square or
    // a cube would fit.
    const auto size = static_cast<double>(system.size);
    if (system.size != size_)
      choose({system.size,
              1.5 * (context_.dimension() == 2 ? std::sqrt(size) : std::cbrt(size * size))},
             false);
    if (!iterates_) return use(0);
    if (system.details == nullptr)
      throw Error(Status::solve_failed,
                  "a complex shift needs LU factors, and they would not fit in memory. Use a real "
                  "shift, a coarser mesh or more machines.");
    iterative_->analyse(system);
  }

  void factor() override {
    if (iterates_) return iterative_->factor();
    if (present_ == methods_.size()) use(0);  // Iteration has stalled on this matrix.
    while (!factors_ || !factors_->factor() || !passes_test_solve()) {
      const bool is_last = present_ + 1 == methods_.size();
      use(is_last ? 0 : present_ + 1);
      if (is_last) throw singular_system();
    }
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    if (iterates_) return iterative_->solve(right_side, solution);
    factors_->solve(right_side, solution);
  }
  double factor_cost() const override {
    return iterates_ ? iterative_->factor_cost() : factors_->cost();
  }
  long iterations() const override { return iterative_ ? iterative_->iterations() : 0; }

 private:
  IterativeSolver& iterative() { return dynamic_cast<IterativeSolver&>(*iterative_); }

  void choose(const SystemOutline& outline, bool may_prefer_iteration) {
    size_ = outline.unknowns;
    earlier_iterations_ = iterations();
    costs_ = {outline, context_.dimension()};
    fits_ = factors_fit(costs_.factor_bytes / ranks_.size());
    const bool is_cheaper = may_prefer_iteration && costs_.favour_iteration();
    iterates_ = is_cheaper || !fits_;
    if (!iterates_) return;
    present_ = methods_.size();
    if (!is_cheaper)
      context_.warn(
          "LU factors would not fit in memory, so the solver is belos with the block "
          "preconditioner.");
    if (iterative_) return;
    // Flexible GMRES saves two steps a solve, and keeps twice the vectors. That suits the short
    // solves of time steps.
    iterative_ = context_.create_from<LinearSolver>(
        std::string(R"({"type": "belos", "preconditioner": {"type": "block"}, "flexible": )") +
        (outline.nonlinear_solves > 1 ? "true}" : "false}"));
  }

  /// `needed` is in bytes, on each rank.
  bool factors_fit(double needed) const {
    const auto size = static_cast<double>(size_);
    const bool is_plane = context_.dimension() == 2;
    if (memory_.given()) return needed <= 1e9 * memory_.number();
    // Before it factors, MUMPS orders the whole pattern on the root rank.
    const double for_ordering = ranks_.is_root() ? (is_plane ? 650 : 3500) * size : 0;
    const auto fits = [&](double bytes, int sharers) {
      return std::max(needed * sharers, for_ordering) <= 0.6 * bytes;
    };
    const double installed =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    const direct::GroupLimit limit = direct::control_group_limit();
    rlimit addresses{RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_AS, &addresses);
    const std::array all_fit{fits(installed, neighbours_in("")),
                             fits(limit.bytes, neighbours_in(limit.group)),
                             fits(static_cast<double>(addresses.rlim_cur), 1)};
    return !ranks_.any(std::ranges::count(all_fit, false) > 0);
  }

  /// How many ranks on this machine, this one included, name the same group. Collective.
  int neighbours_in(const std::string& group) const {
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_Comm_f2c(ranks_.handle()), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL,
                        &machine);
    const std::size_t mark = std::hash<std::string>()(group);
    const auto marks = joined(Communicator(MPI_Comm_c2f(machine)).share(std::vector{mark}));
    MPI_Comm_free(&machine);
    return static_cast<int>(std::ranges::count(marks, mark));
  }

  void use(std::size_t number) {
    present_ = number;
    factors_.reset();
    const std::string& name = methods_[number];
    if (name == "multifrontal") {
      factors_ = direct::make_multifrontal(system_, ranks_, methods_.size() == 1);
      return;
    }
    std::unique_ptr<LinearSolver>& library = libraries_[name];
    if (!library) library = context_.create_from<LinearSolver>(R"({"type": ")" + name + "\"}");
    factors_ = std::make_unique<LibraryFactors>(*library, system_);
  }

  /// Checks the factors on a random right side, because libraries can report success with a wrong
  /// factorisation. A singular matrix fails too, since a random vector is outside its range.
  /// Factors in single precision may need a correction.
  bool passes_test_solve() {
    std::minstd_rand engine(ranks_.rank() + 1);
    std::vector<double> rest(system_.rows());
    for (double& entry : rest) entry = static_cast<double>(engine()) / std::minstd_rand::max();
    const auto size = [&] {
      return std::sqrt(ranks_.sum(std::inner_product(rest.begin(), rest.end(), rest.begin(), 0.0)));
    };
    const double allowed = 1e-2 * size();
    std::vector<double> solution(rest.size());
    std::vector<double> product(rest.size());
    for (int tries = 0; tries < 2; ++tries) {
      solve(rest, solution);
      multiply(system_, solution, product);
      std::ranges::transform(rest, product, rest.begin(), std::minus());
      if (size() < allowed) return true;
    }
    return false;
  }

  Context& context_;
  const Communicator& ranks_;
  Setting memory_;
  bool is_automatic_;
  GlobalIndex size_ = none;  ///< That of the system for which the next four were found.
  direct::Costs costs_;
  long earlier_iterations_ = 0;
  bool fits_ = true;
  bool iterates_ = false;
  bool has_stalled_ = false;
  std::unique_ptr<LinearSolver> iterative_;
  std::map<std::string, std::unique_ptr<LinearSolver>> libraries_;
  std::vector<std::string> methods_;  ///< In the order to try them.
  std::size_t present_ = 0;
  LinearSystem system_;
  std::unique_ptr<direct::Factors> factors_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Direct>(
      "direct",
      "Sparse LU factors, each checked by a test solve; or belos with the block preconditioner, "
      "where that costs less.",
      {Parameter::choice(
           "library", {"automatic", "multifrontal", "umfpack", "mumps"},
           "automatic iterates where that is cheaper, and otherwise takes the first of the others "
           "that passes. multifrontal is Runnel's own; umfpack works on one rank only.")
           .by_default(R"("automatic")"),
       Parameter::number(
           "memory",
           "The GB that a rank's factors may take. If they would take more, belos with the block "
           "preconditioner is used. Absent: its share of 60% of the machine's, or of the job's "
           "limit.")
           .above(0)
           .optional()});
}
