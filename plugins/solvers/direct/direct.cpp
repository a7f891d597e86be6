#include <random>

#include "factors.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/linear_algebra.hpp"

namespace {

using namespace runnel;

/// Uses the fastest factorisation that passes a test solve.
class Direct : public LinearSolver {
 public:
  Direct(const Setting& settings, const Context& context)
      : ranks_(context.ranks()), library_(settings["library"].text()) {
    if (library_ == "umfpack" && ranks_.size() > 1)
      settings["library"].fail("umfpack works on one rank only.");
  }

  void analyse(const LinearSystem& system) override {
    system_ = system;
    use(library_ == "mumps" || ranks_.size() > 1 ? Library::mumps : Library::umfpack);
  }

  void factor() override {
    while (!factors_->factor() || !passes_test_solve()) {
      if (present_ == Library::mumps) throw singular_system();
      use(Library::mumps);
    }
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    factors_->solve(right_side, solution);
  }
  double factor_cost() const override { return factors_->cost(); }

 private:
  enum class Library { umfpack, mumps };

  void use(Library library) {
    present_ = library;
    factors_.reset();
    factors_ = library == Library::mumps ? direct::make_mumps(system_, ranks_)
                                         : direct::make_umfpack(system_);
  }

  /// Libraries report success on matrices that they have not solved. A singular matrix fails too,
  /// since a random vector is outside its range.
  bool passes_test_solve() {
    std::minstd_rand engine(ranks_.rank() + 1);
    std::uniform_real_distribution<double> random(0, 1);
    std::vector<double> right_side(system_.rows());
    for (double& entry : right_side) entry = random(engine);
    std::vector<double> solution(right_side.size());
    solve(right_side, solution);
    return relative_residual(system_, ranks_, right_side, solution) < 1e-2;
  }

  const Communicator& ranks_;
  std::string library_;
  LinearSystem system_;
  Library present_ = Library::umfpack;
  std::unique_ptr<direct::Factors> factors_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Direct>(
      "direct",
      "Sparse LU factors. Each factorisation is tested, and falls back to MUMPS if it fails.",
      {Parameter::choice("library", {"automatic", "umfpack", "mumps"},
                         "automatic is UMFPACK on one rank and MUMPS on several.")
           .by_default(R"("automatic")")});
}
