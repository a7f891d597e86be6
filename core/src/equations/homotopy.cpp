#include "equations/homotopy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

namespace runnel {
namespace {

/// The equations at a point of the homotopy. They are the true ones again once this is destroyed.
class Homotopy : public NonlinearSystem {
 public:
  /// The equations' present values are the guess.
  Homotopy(Equations& equations, std::span<const double> guess)
      : equations_(equations),
        start_offsets_(equations.rules.all().offsets_of(guess)),
        start_residual_(equations.rows()) {
    set_progress(0);
    equations.residual(start_residual_);
  }
  Homotopy(const Homotopy&) = delete;
  Homotopy& operator=(const Homotopy&) = delete;
  ~Homotopy() override { equations_.rules.blend_offsets({}, 1); }

  void set_progress(double progress) {
    progress_ = progress;
    equations_.rules.blend_offsets(start_offsets_, progress);
    equations_.refresh();
  }

  void residual(std::span<double> result) override {
    equations_.residual(result);
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] -= (1 - progress_) * start_residual_[i];
  }

  Index rows() const override { return equations_.rows(); }
  std::vector<bool> constraint_blocks() const override { return equations_.constraint_blocks(); }
  std::vector<double> magnitudes() const override { return equations_.magnitudes(); }
  std::vector<double> least_magnitudes() const override { return equations_.least_magnitudes(); }
  double rate_weight() const override { return equations_.rate_weight(); }
  void get(std::span<double> unknowns) const override { equations_.get(unknowns); }
  void set(std::span<const double> unknowns) override { equations_.set(unknowns); }
  JacobianView jacobian() override { return equations_.jacobian(); }
  JacobianView split_jacobian() override { return equations_.split_jacobian(); }
  SystemOutline outline() const override { return equations_.outline(); }
  void require_finite_residual() override { equations_.require_finite_residual(); }

 private:
  Equations& equations_;
  std::vector<double> start_offsets_;
  std::vector<double> start_residual_;
  double progress_ = 0;
};

}  // namespace

void solve_by_homotopy(Equations& equations, State& state, const std::vector<double>& guess,
                       NonlinearSolver& solver, double accuracy) {
  std::vector<double>& values = state.now().values;
  std::vector<double> reached = values = guess;
  Homotopy homotopy(equations, guess);
  double progress = 0;
  double stride = 0.25;
  for (int tries = 1; progress < 1; ++tries) {
    const double target = std::min(progress + stride, 1.0);
    values = reached;
    homotopy.set_progress(target);
    try {
      solver.solve(homotopy, target < 1 ? 1e-7 : accuracy);
    } catch (const NotConverged& failure) {
      stride = (target - progress) / 4;
      if (stride > std::max(1e-12, 1e-3 * progress) && tries < 200) continue;
      throw Error(failure.status(),
                  fmt::format("{} Continuation got {:.3g}% of the way from the first guess. Try a "
                              "finer mesh or an unsteady run; there may be no steady solution.",
                              failure.what(), 100 * progress));
    }
    reached = values;
    progress = target;
    stride *= 1.7;
  }
}

}  // namespace runnel
