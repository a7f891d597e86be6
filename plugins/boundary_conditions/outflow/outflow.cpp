#include <algorithm>

#include "runnel/boundary_condition.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

/// viscosity du/dn - p n = -pressure n + backflow density min(u.n, 0) u / 2. The stress holds
/// viscosity grad u^T as well, so that part is given back as a traction.
class Outflow : public FaceLoad {
 public:
  Outflow(const Setting& settings, const Context& context)
      : FaceLoad(context.boundaries(settings["on"]), context.fluid(settings).velocity()),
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

 private:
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
       Parameter::number("backflow",
                         "The share of the kinetic energy of entering fluid that is taken out. "
                         "1 keeps a run stable when vortices cross the boundary.")
           .at_least(0)
           .by_default("0")});
}
