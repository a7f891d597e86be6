#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "differences.hpp"
#include "runnel/analysis.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;
using namespace runnel::analysis;

/// How the monitors respond to a parameter, to first order. The state follows it by one step of
/// Newton's method with the steady state's Jacobian, so one factorisation serves all parameters,
/// and a monitor needs no derivative of its own.
class LinearResponse {
 public:
  explicit LinearResponse(Problem& problem)
      : problem_(problem),
        algebra_(problem),
        state_(to_vector(problem.state())),
        residual_(to_vector(problem.residual())),
        jacobian_(to_vector(problem.jacobian(0))),
        weights_(algebra_.noise().cwiseQuotient(algebra_.scales)),
        inverse_(problem.make_inverse(false)) {
    if (!inverse_->factor(view(jacobian_), {})) refuse();
    const ProblemSizes& sizes = algebra_.sizes;
    const double root_of_count = std::sqrt(algebra_.sum(1.0 * algebra_.rows()));
    for (Index row = 0; row < algebra_.rows(); ++row) {
      const int block = sizes.blocks[row];
      const double size = std::max(sizes.largest[block], 1e6 * sizes.negligible[block]);
      weights_[row] /= root_of_count * (size > 0 ? size : 1);
    }
  }

  std::vector<Derivative> derivatives(const std::string& name) {
    const double value = problem_.parameter(name);
    std::vector<Derivative> result =
        differentiate([&](double change) { return at(name, value + change); }, measure(0 * state_),
                      1e-4 * (value != 0 ? std::abs(value) : 1));
    problem_.set_parameters({{name, value}});
    if (result.empty() && failure_) throw Error(*failure_);
    if (result.empty()) refuse();
    return result;
  }

 private:
  [[noreturn]] static void refuse() {
    throw Error(Status::solve_failed,
                "the Jacobian is singular at this state, as at a fold or a branch point, so the "
                "derivatives do not exist.");
  }

  /// See `Response`.
  Vector measure(const Vector& change) {
    std::vector<double> numbers = problem_.measure();
    numbers.push_back(1 + algebra_.sum(weights_.dot(change)));
    return to_vector(numbers);
  }

  std::optional<Vector> at(const std::string& name, double value) {
    std::optional<Vector> numbers;
    try {
      problem_.set_parameters({{name, value}});
      const Vector load = residual_ - to_vector(problem_.residual());
      const double size = algebra_.residual_norm(load);
      if (!std::isfinite(size))
        throw Error(Status::solve_failed, "the equations are not finite beside this " + name + '.');
      Vector change = 0 * state_;
      if (!algebra_.refine([&](const Vector& x) { return algebra_.times(jacobian_, x); },
                           [&](const Vector& given) { return solve_with(*inverse_, given); }, load,
                           change, 1e-11 * size, 40))
        refuse();
      problem_.set_state(view(Vector(state_ + change)));
      problem_.require_valid_cells();
      numbers = measure(change);
    } catch (const Error& error) {
      failure_ = error;
    }
    problem_.set_state(view(state_));
    return numbers;
  }

  Problem& problem_;
  Algebra algebra_;
  Vector state_, residual_, jacobian_;
  Vector weights_;  ///< Their product with a change of the state is about its relative size.
  std::unique_ptr<MatrixInverse> inverse_;
  std::optional<Error> failure_;  ///< The latest reason why the case was invalid.
};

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
    LinearResponse response(problem);
    std::vector<double> row;
    for (const Setting& name : names_) {
      const std::vector<Derivative> derivatives = response.derivatives(name.text());
      for (const Derivative& derivative : derivatives) row.push_back(derivative.value);
      warn_of_errors(problem, name.text(), derivatives);
    }
    problem.record(row);
  }

 private:
  static void warn_of_errors(Problem& problem, const std::string& name,
                             std::span<const Derivative> derivatives) {
    const double worst =
        std::ranges::max(derivatives, {}, &Derivative::relative_error).relative_error;
    const std::string which =
        fmt::format("derivatives with respect to {} at {:.6g}", name, problem.parameter(name));
    if (worst > 1e-4) {
      problem.warn(fmt::format(
          "no difference step gives accurate {}: {}. The case may not be smooth in it, or its "
          "effect may be lost in rounding.",
          which,
          std::isfinite(worst) ? fmt::format("their relative error may be {:.0e}", worst)
                               : "they may have no correct digit"));
    } else if (std::ranges::all_of(derivatives, &Derivative::is_lost)) {
      problem.warn("the " + which +
                   " are zero, or too small for any difference step to tell them from rounding.");
    }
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
