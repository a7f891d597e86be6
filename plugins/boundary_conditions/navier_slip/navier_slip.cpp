#include <memory>
#include <vector>

#include "runnel/completion.hpp"
#include "runnel/form.hpp"
#include "runnel/moving_domain.hpp"
#include "runnel/plugin.hpp"
#include "runnel/scaled_profile.hpp"
#include "runnel/toolkit/fluids.hpp"
#include "runnel/viscosity_law.hpp"

namespace {

using namespace runnel;

class Friction : public FaceForm<Friction> {
 public:
  Friction(BoundarySelection on, const Fluid& fluid, double length)
      : CompiledForm(std::move(on)), viscosity_(form_viscosity(fluid)), length_(length) {
    for (const Field& field : viscosity_.fields()) use(field);
  }

  void weak_form(const auto& at, auto& terms) const {
    const auto relative = at.vector(viscosity_.velocity) - at.wall_velocity;
    terms.add_source(viscosity_.velocity, 1 / length_ * viscosity_(at) *
                                              (relative - dot(relative, at.normal) * at.normal));
  }

 private:
  FormViscosity viscosity_;
  double length_;
};

/// It fixes the normal velocity as `slip` does, and leaves the friction to a helper.
class NavierSlip : public FixedValues, public Completion {
 public:
  NavierSlip(const Setting& settings, Context& context)
      : FixedValues(context.boundaries(settings["on"])),
        velocity_(context.fluid(settings).velocity()) {
    if (!context.all<SolidBody>().empty() &&
        !context.coarse_faces(settings["on"], solid_cells(context)).empty())
      settings["on"].fail("a fluid cannot slip along a solid.");
    context.add_helper(std::make_unique<Friction>(on(), fluid_beside(context, settings),
                                                  settings["length"].number()));
  }

  void complete(Context& context) override {
    if (context.all<ScaledProfile>().empty()) return;
    context.warn(on().where +
                 ": where this wall meets an inflow, that profile is found as if the wall had no "
                 "friction. The flow then needs some length to develop.");
  }

  std::vector<Target> targets() const override { return {{velocity_, normal_component}}; }
  double value(Index /*target*/, const BoundaryNode& node) const override {
    return dot(node.velocity, node.at.normal);
  }

 private:
  Field velocity_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<NavierSlip>(
      "navier_slip",
      "No flow through the wall, and a slip along it of length times the shear rate.",
      {Parameter::boundaries("on", "Where."),
       Parameter::number("length", "The slip length.").above(0)},
      Registry::anywhere);
}
