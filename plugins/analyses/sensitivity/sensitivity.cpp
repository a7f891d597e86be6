#include <fmt/core.h>

#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "algebra.hpp"
#include "runnel/analysis.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;
using namespace runnel::analysis;

/// A derivative as a weighted sum of values at other values of a parameter.
struct Difference {
  struct Point {
    double value;
    double weight;
  };
  std::vector<Point> points;
  Vector of_residual{};  ///< The derivative of the residual.
};

/// One factorisation serves all parameters and all monitors. Each parameter takes one solve with it
/// for dx/dp, along which the monitors are differenced. So a monitor needs no derivative of its
/// own.
class Sensitivities : public Analysis {
 public:
  explicit Sensitivities(const Setting& settings) : names_(settings["parameters"].items()) {}

  std::vector<Setting> parameters() const override { return names_; }

  std::vector<std::string> quantities(std::span<const std::string> measured) const override {
    if (measured.empty()) names_[0].fail("the case has no monitor to differentiate.");
    std::vector<std::string> columns;
    for (const Setting& name : names_) {
      for (const std::string& column : measured)
        columns.push_back(fmt::format("d({})/d({})", column, name.text()));
    }
    return columns;
  }

  void step(Problem& problem) override {
    problem.solve();
    const Algebra algebra(problem);
    const Vector state = to_vector(problem.state());
    const Vector jacobian = to_vector(problem.jacobian(0));
    const std::unique_ptr<MatrixInverse> inverse = problem.make_inverse(false);
    const auto refuse = [] {
      return Error(Status::solve_failed,
                   "the Jacobian is singular at this state, as at a fold or a branch point, so the "
                   "derivatives do not exist.");
    };
    if (!inverse->factor(view(jacobian), {})) throw refuse();
    std::vector<double> derivatives;
    for (const Setting& setting : names_) {
      const std::string& name = setting.text();
      const double value = problem.parameter(name);
      const Difference difference = choose_difference(problem, algebra, name);
      Vector slope = 0 * state;
      if (!algebra.refine([&](const Vector& x) { return algebra.times(jacobian, x); },
                          [&](const Vector& given) { return solve_with(*inverse, given); },
                          Vector(-difference.of_residual), slope,
                          1e-11 * algebra.residual_norm(difference.of_residual), 40))
        throw refuse();
      Vector sum;
      for (const auto& [moved, weight] : difference.points) {
        problem.set_parameters({{name, moved}});
        problem.set_state(view(Vector(state + (moved - value) * slope)));
        const Vector part = weight * to_vector(problem.measure());
        sum = sum.size() == 0 ? part : Vector(sum + part);
      }
      derivatives.insert(derivatives.end(), sum.begin(), sum.end());
      problem.set_state(view(state));
      problem.set_parameters({{name, value}});
    }
    problem.record(derivatives);
  }

 private:
  /// Central, unless the parameter is at the end of its range. A parameter that is zero has no size
  /// to take a step from, so the step shrinks until the residual is nearly linear over it.
  static Difference choose_difference(Problem& problem, const Algebra& algebra,
                                      const std::string& name) {
    const double value = problem.parameter(name);
    const Vector here = to_vector(problem.residual());
    std::optional<Error> failure;
    const auto change_at = [&](double moved) -> std::optional<Vector> {
      try {
        problem.set_parameters({{name, moved}});
        problem.require_valid_cells();
        return to_vector(problem.residual()) - here;
      } catch (const Error& error) {
        failure = error;
        return {};
      }
    };
    std::optional<Difference> result;
    double step = 2e-5 * (value != 0 ? std::abs(value) : 1);
    for (int tries = 0; tries < 4; ++tries, step /= 30) {
      std::array shifts{step, -step};
      std::array changes{change_at(value + step), change_at(value - step)};
      for (const int k : {0, 1}) {
        if (!changes[k] && changes[1 - k])
          changes[k] = change_at(value + (shifts[k] = 2 * shifts[1 - k]));
      }
      if (!changes[0] || !changes[1]) continue;
      const auto [a, b] = shifts;
      const std::array weights{b / (a * (b - a)), a / (b * (a - b))};
      result = {{{value + a, weights[0]}, {value + b, weights[1]}},
                weights[0] * *changes[0] + weights[1] * *changes[1]};
      if (a != -b) result->points.push_back({value, -weights[0] - weights[1]});
      if (algebra.residual_norm(Vector(*changes[0] / a - *changes[1] / b)) <=
          1e-3 * algebra.residual_norm(result->of_residual))
        break;
    }
    if (!result) throw Error(failure.value());
    return *result;
  }

  std::vector<Setting> names_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Sensitivities>(
      "sensitivity",
      "The derivatives of all monitors of the steady state with respect to some parameters, which "
      "may move the mesh. They go to the trace, as columns such as d(drag.x)/d(Re).",
      {Parameter::text("parameters", "Names from `parameters`.").one_or_list()},
      Registry::anywhere);
}
