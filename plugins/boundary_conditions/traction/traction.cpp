#include "runnel/boundary_condition.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Traction : public FaceLoad {
 public:
  Traction(const Setting& settings, const Context& context)
      : FaceLoad(context.boundaries(settings["on"]), context.field("velocity", settings)),
        value_(settings["value"].functions()) {}

  bool reads_fields() const override { return false; }
  void load(const PointState& point, std::span<double> load) const override {
    for (std::size_t axis = 0; axis < load.size(); ++axis) {
      load[axis] = value_[axis]({point.position, point.time, 0, point.normal});
    }
  }

 private:
  std::vector<Function> value_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Traction>(
      "traction",
      "Applies a force per unit length to the fluid. It acts on the components that are not fixed.",
      {Parameter::boundaries("on", "Where."),
       Parameter::function(
           "value", "x y t nx ny",
           R"(The stress times the outward normal. A pressure P is ["-P*nx", "-P*ny"].)")
           .vector()});
}
