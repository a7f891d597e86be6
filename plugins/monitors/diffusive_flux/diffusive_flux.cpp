#include <string>
#include <vector>

#include "../../boundary_conditions/flux/scalar_field.hpp"
#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/integrals.hpp"

namespace {

using namespace runnel;

class DiffusiveFlux : public Monitor {
 public:
  DiffusiveFlux(const Setting& settings, const Context& context)
      : field_(scalar_field(settings, context)),
        on_(context.boundaries_of(settings["on"], field_)),
        diffusivity_(settings["diffusivity"].function()) {}

  std::vector<std::string> quantities() const override { return {"value"}; }
  std::vector<double> measure(const Solution& solution) override {
    double sum = 0;
    visit_face_points(solution, on_.faces(solution.mesh(), solution.ranks()),
                      [&](const IntegrationPoint& point) {
                        sum += point.weight * diffusivity_({point.position, point.time}) *
                               dot(point.gradient(field_), point.normal);
                      });
    return {solution.ranks().sum(sum)};
  }

 private:
  Field field_;
  BoundarySelection on_;
  Function diffusivity_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<DiffusiveFlux>(
      "diffusive_flux",
      "What diffuses in through a boundary: value, the integral of diffusivity times a scalar "
      "field's derivative along the outward normal.",
      {Parameter::boundaries("on", "Where."),
       Parameter::function("diffusivity", "x y t", "Or the conductivity."),
       Parameter::text("field", "The field, if the case has several scalar ones.").optional()},
      Registry::anywhere);
}
