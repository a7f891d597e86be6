#include <runnel/boundary_condition.hpp>
#include <runnel/plugin.hpp>

using namespace runnel;

/// A wall with friction: traction = -friction * velocity. The core differentiates the load.
/// To fix values instead, derive from FixedValues.
class Friction : public FaceLoad {
 public:
  Friction(const Setting& settings, const Context& context)
      : FaceLoad(context.boundaries(settings["on"]), context.field("velocity", settings)),
        friction_(settings["friction"].number()) {}

  void load(const PointState& point, std::span<double> load) const override {
    for (int axis = 0; axis < field().size(); ++axis)
      load[axis] = -friction_ * point.value(field(), axis);
  }

 private:
  double friction_;
};

RUNNEL_PLUGIN(registry) {
  registry.add<Friction>(
      "my_plugin", "A traction against the velocity. With slip, it is Navier's condition.",
      {Parameter::boundaries("on", "Where."),
       Parameter::number("friction", "Viscosity over slip length.").at_least(0)});
}
