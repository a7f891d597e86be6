#include <runnel/form.hpp>
#include <runnel/plugin.hpp>

using namespace runnel;

/// A wall with friction: traction = -friction * (velocity - the wall's velocity).
/// To fix values instead, derive from FixedValues.
class Friction : public FaceForm<Friction> {
 public:
  Friction(const Setting& settings, const Context& context)
      : CompiledForm(context.boundaries(settings["on"])),
        velocity_(use(context.field("velocity", settings))),
        friction_(settings["friction"].number()) {}

  /// A traction enters the residual with a minus sign.
  void weak_form(const auto& at, auto& terms) const {
    terms.add_source(velocity_, friction_ * (at.vector(velocity_) - at.wall_velocity));
  }

 private:
  Field velocity_;
  double friction_;
};

RUNNEL_PLUGIN(registry) {
  registry.add<Friction>(
      "my_plugin",
      "A traction against the sliding of the fluid. With slip, it is Navier's condition.",
      {Parameter::boundaries("on", "Where."),
       Parameter::number("friction", "Viscosity over slip length.").at_least(0)},
      Registry::anywhere);
}
