#include "../solid_faces/solid_faces.hpp"
#include "runnel/boundary_condition.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class NoSlip : public FixedValues {
 public:
  NoSlip(const Setting& settings, Context& context)
      : FixedValues(context.boundaries(settings["on"])),
        velocity_(hold_solid(settings, context, ZeroValues::Part::all).value_or(Field())) {}

  std::vector<Target> targets() const override { return all_components(velocity_); }
  double value(Index target, const BoundaryNode& node) const override {
    return node.velocity[target];
  }

 private:
  Field velocity_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<NoSlip>(
      "no_slip",
      "The fluid moves with the wall. Its velocity is the time stepper's "
      "derivative of each node's position. It also holds a solid that lies against the wall.",
      {Parameter::boundaries("on", "Where.")}, Registry::anywhere);
}
