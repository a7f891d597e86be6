#include "runnel/boundary_condition.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Slip : public FixedValues {
 public:
  Slip(const Setting& settings, const Context& context)
      : FixedValues(context.boundaries(settings["on"])),
        velocity_(context.field("velocity", settings)) {}

  std::vector<Target> targets() const override { return {{velocity_, normal_component}}; }
  double value(Index /*target*/, const BoundaryNode& node) const override {
    return dot(node.velocity, node.at.normal);
  }

 private:
  Field velocity_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Slip>(
      "slip",
      "No flow through the boundary, and no shear on it. It serves as a plane of symmetry at "
      "any angle. Where its faces meet at over 40 degrees, the fluid moves with the corner.",
      {Parameter::boundaries("on", "Where.")}, Registry::anywhere);
}
