#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/integrals.hpp"

namespace {

using namespace runnel;

class FlowRate : public Monitor {
 public:
  FlowRate(const Setting& settings, const Context& context)
      : velocity_(context.field("velocity", settings)),
        on_(context.boundaries_of(settings["on"], velocity_)) {}

  std::vector<std::string> quantities() const override { return {"value"}; }
  std::vector<double> measure(const Solution& solution) override {
    if (mesh_version_ != solution.mesh().version)
      faces_ = on_.faces(solution.mesh(), solution.ranks());
    mesh_version_ = solution.mesh().version;
    double rate = 0;
    visit_face_points(solution, faces_, [&](const IntegrationPoint& point) {
      rate += point.weight * dot(point.vector(velocity_), point.normal);
    });
    return {solution.ranks().sum(rate)};
  }

 private:
  Field velocity_;
  BoundarySelection on_;
  int mesh_version_ = none;
  std::vector<Face> faces_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<FlowRate>(
      "flow_rate",
      "The integral of the velocity along the outward normal: value. Inflow is negative.",
      {Parameter::boundaries("on", "Where.")}, Registry::anywhere);
}
