#include <algorithm>

#include "recovery.hpp"
#include "runnel/estimator.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace {

using namespace runnel;

/// Zienkiewicz and Zhu's estimate, for a flux F and its smooth recovery F*:
/// sqrt(integral over the cell of |F* - F|^2 / integral over the mesh of |F*|^2).
class Z2 : public Estimator {
 public:
  Z2(const Setting& settings, const Context& context) : fluxes_(context.all<ErrorFlux>()) {
    if (fluxes_.empty())
      settings.fail("no element of this case gives a flux to estimate the error by.");
  }

  std::vector<double> estimate(const Solution& solution) override {
    std::vector<double> worst(solution.mesh().cells.shapes.size());
    for (const ErrorFlux* flux : fluxes_) {
      const std::vector<double> estimates = estimate_for(*flux, solution);
      std::ranges::transform(worst, estimates, worst.begin(), std::ranges::max);
    }
    return worst;
  }

 private:
  static std::vector<double> estimate_for(const ErrorFlux& flux, const Solution& solution) {
    const z2::Samples samples(flux, solution);
    const std::vector<double> recovered = z2::recover(samples, solution);
    const Cells& cells = solution.mesh().cells;
    const auto bases = standard_functions(samples.shape, Space::quadratic);
    std::vector<double> errors(cells.shapes.size());
    double total = 0;
    std::size_t point = 0;
    for (const Index cell : samples.cells) {
      const auto nodes = cells[cell];
      for (std::size_t q = 0; q < bases.size(); ++q, ++point) {
        for (std::size_t k = 0; k < samples.size; ++k) {
          double smooth = 0;
          for (std::size_t i = 0; i < nodes.size(); ++i)
            smooth += bases[q].values[i] * recovered[nodes[i] * samples.size + k];
          errors[cell] += samples.weights[point] *
                          std::pow(smooth - samples.fluxes[point * samples.size + k], 2);
          total += samples.weights[point] * smooth * smooth;
        }
      }
    }
    // Bound the denominator from below. The flux of a uniform field is only rounding error, and its
    // relative error would be large.
    total = std::max(solution.ranks().sum(total), 1e-8 * samples.reference_square);
    for (double& error : errors) error = total > 0 ? std::sqrt(error / total) : 0;
    return errors;
  }

  std::vector<const ErrorFlux*> fluxes_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Z2>(
      "z2",
      "Adapts by the roughness of the gradient. A cell's estimate is the distance of the "
      "flux from its smooth recovery there, over the size of that in the whole mesh.",
      {}, Registry::anywhere);
}
