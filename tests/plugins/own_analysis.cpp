#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "runnel/analysis.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

/// An analysis as a stranger would write it: Newton's method, step by step.
class OwnNewton : public Analysis {
 public:
  explicit OwnNewton(const Setting& /*settings*/) {}

  std::vector<std::string> quantities(std::span<const std::string> /*measured*/) const override {
    return {"newton.residual"};
  }
  bool is_finished(long steps_taken) const override { return steps_taken == 6; }

  void step(Problem& problem) override {
    if (!inverse_) inverse_ = problem.make_inverse(false);
    if (!inverse_->factor(problem.jacobian(0), {})) throw Error(Status::solve_failed, "singular");
    Problem::Vector state = problem.state();
    Problem::Vector change(state.size());
    inverse_->solve(problem.residual(), change);
    std::ranges::transform(state, change, state.begin(), std::minus());
    problem.set_state(state);
    double largest = 0;
    for (const double entry : problem.residual()) largest = std::max(largest, std::abs(entry));
    problem.record(std::array{problem.ranks().max(largest)});
  }

 private:
  std::unique_ptr<MatrixInverse> inverse_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<OwnNewton>("own_analysis", "Newton's method.", {}, Registry::anywhere);
}
