#include "../solid_faces/solid_faces.hpp"
#include "runnel/boundary_condition.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Slip : public FixedValues {
 public:
  Slip(const Setting& settings, Context& context)
      : FixedValues(context.boundaries(settings["on"])),
        velocity_(hold_solid(settings, context, ZeroValues::Part::normal)) {}

  std::vector<Target> targets() const override {
    return velocity_ ? std::vector<Target>{{*velocity_, normal_component}} : std::vector<Target>();
  }
  double value(Index /*target*/, const BoundaryNode& node) const override {
    return dot(node.velocity, node.at.normal);
  }

 private:
  std::optional<Field> velocity_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Slip>(
      "slip",
      "No flow through the boundary, and no shear on it. It serves as a plane of symmetry at "
      "any angle. Where its faces meet at over 40 degrees, the fluid moves with the corner. A "
      "solid slides along it likewise.",
      {Parameter::boundaries("on", "Where.")}, Registry::anywhere);
}
