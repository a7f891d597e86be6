#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/face_integral.hpp"

namespace {

using namespace runnel;

class FlowRate : public Monitor {
 public:
  FlowRate(const Setting& settings, const Context& context)
      : on_(context.boundaries(settings["on"])), velocity_(context.field("velocity", settings)) {}

  std::vector<std::string> quantities() const override { return {"value"}; }
  std::vector<double> measure(const Solution& solution) override {
    if (mesh_version_ != solution.mesh().version)
      faces_ = on_.faces(solution.mesh(), solution.ranks());
    mesh_version_ = solution.mesh().version;
    double rate = 0;
    each_face_point(solution, faces_,
                    [&](Face /*face*/, double /*along*/, const PointState& point, double length) {
                      rate += length * dot(point.vector(velocity_), point.normal);
                    });
    return {solution.ranks().sum(rate)};
  }

 private:
  BoundarySelection on_;
  Field velocity_;
  int mesh_version_ = none;
  std::vector<Face> faces_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<FlowRate>(
      "flow_rate",
      "The integral of the velocity along the outward normal: value. Inflow is negative.",
      {Parameter::boundaries("on", "Where.")});
}
