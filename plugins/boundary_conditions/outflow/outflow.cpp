#include <algorithm>

#include "open_boundary.hpp"
#include "runnel/boundary_condition.hpp"
#include "runnel/plugin.hpp"
#include "runnel/review.hpp"
#include "runnel/toolkit/integrals.hpp"

namespace {

using namespace runnel;

class Outflow : public OpenBoundary, public Reviewer {
 public:
  Outflow(const Setting& settings, const Context& context)
      : OpenBoundary(settings, context, settings["pressure"].function()),
        own_faces_(context.boundaries_of(settings["on"], field())) {}

  /// The term is meant for passing vortices. On an inlet it acts as a resistance.
  void review_step(const Solution& solution) const override {
    if (backflow_ == 0) return;
    std::array<double, 3> sums{};  // The flow inward, the flow in either direction, and the size.
    visit_face_points(solution, own_faces_.faces(solution.mesh(), solution.ranks()),
                      [&](const IntegrationPoint& point) {
                        const double outward =
                            dot(point.vector(field()) - point.mesh_velocity, point.normal);
                        sums = {sums[0] - point.weight * outward,
                                sums[1] + point.weight * std::abs(outward), sums[2] + point.weight};
                      });
    solution.ranks().sum(sums);
    const auto [inward, crossing, size] = sums;
    const double depth =
        context_.dimension() == 3 || context_.is_axisymmetric() ? std::sqrt(size) : 1;
    if (inward < 0.9 * crossing || fluid_.density() * inward <= 0.1 * fluid_.viscosity() * depth)
      return;
    context_.warn(
        on().where +
        ": fluid enters here, and \"backflow\" lowers its pressure by backflow * density * "
        "speed^2 / 2, which cuts the flow. On an inlet, leave \"backflow\" out.");
  }

 private:
  BoundarySelection own_faces_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Outflow>(
      "outflow",
      "The do-nothing condition, which lets developed flow leave undisturbed. viscosity du/dn - p "
      "n = -pressure n.",
      {Parameter::boundaries("on", "Where."),
       Parameter::function("pressure", "x y t", "The pressure outside.").by_default("0"),
       Parameter::number(
           "backflow",
           "The share of the kinetic energy of entering fluid that is taken out. "
           "1 keeps a run stable when vortices cross the boundary. On an inlet it cuts the flow.")
           .at_least(0)
           .by_default("0")},
      Registry::anywhere);
}
