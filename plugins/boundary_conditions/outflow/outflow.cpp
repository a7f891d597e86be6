#include <algorithm>

#include "runnel/boundary_condition.hpp"
#include "runnel/plugin.hpp"
#include "runnel/review.hpp"
#include "runnel/toolkit/face_integral.hpp"

namespace {

using namespace runnel;

/// viscosity du/dn - p n = -pressure n + backflow density min(u.n, 0) u / 2. The stress holds
/// viscosity grad u^T as well, so that part is given back as a traction.
class Outflow : public FaceLoad, public Reviewer {
 public:
  Outflow(const Setting& settings, const Context& context)
      : FaceLoad(context.boundaries(settings["on"]), context.fluid(settings).velocity()),
        context_(context),
        fluid_(context.fluid(settings)),
        pressure_(settings["pressure"].function()),
        backflow_(settings["backflow"].number()) {}

  bool is_exclusive() const override { return true; }
  void load(const PointState& point, std::span<double> load) const override {
    const Vec normal = point.normal;
    const Vec velocity = point.vector(field());
    const Vec traction = fluid_.viscosity() * (normal.x * point.gradient(field(), 0) +
                                               normal.y * point.gradient(field(), 1)) -
                         pressure_({point.position, point.time}) * normal +
                         backflow_ * fluid_.density() / 2 *
                             std::min(dot(velocity - point.mesh_velocity, normal), 0.0) * velocity;
    load[0] = traction.x;
    load[1] = traction.y;
  }

  /// The term is meant for passing vortices. On an inlet it acts as a resistance.
  void review_step(const Solution& solution) const override {
    if (backflow_ == 0) return;
    std::array<double, 2> flow{};  // Inward, and in either direction.
    each_face_point(solution, on().faces(solution.mesh(), solution.ranks()),
                    [&](Face /*face*/, double /*along*/, const PointState& point, double length) {
                      const double outward =
                          dot(point.vector(field()) - point.mesh_velocity, point.normal);
                      flow = {flow[0] - length * outward, flow[1] + length * std::abs(outward)};
                    });
    solution.ranks().sum(flow);
    if (flow[0] < 0.9 * flow[1] || fluid_.density() * flow[0] <= 0.1 * fluid_.viscosity()) return;
    context_.warn(
        on().where +
        ": fluid enters here, and \"backflow\" lowers its pressure by backflow * density * "
        "speed^2 / 2, which cuts the flow. On an inlet, leave \"backflow\" out.");
  }

 private:
  const Context& context_;
  const Fluid& fluid_;
  Function pressure_;
  double backflow_;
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
           .by_default("0")});
}
