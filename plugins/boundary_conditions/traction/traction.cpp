#include "../solid_faces/solid_faces.hpp"
#include "runnel/boundary_condition.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Traction : public FaceLoad {
 public:
  Traction(const Setting& settings, const Context& context)
      : FaceLoad(context.boundaries(settings["on"]), loaded_field(settings, context)),
        value_(settings["value"].functions()) {
    if (size_of(value_) > field().size())
      settings["value"].fail(R"(a force around the axis needs "swirl": true on the flow.)");
    value_.resize(field().size());
  }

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
      "Applies a force per unit of present area to a fluid or a solid. It acts on the components "
      "that are not fixed.",
      {Parameter::boundaries("on", "Where."),
       Parameter::function(
           "value", "x y t nx ny",
           R"(The stress times the outward normal. A pressure P is ["-P*nx", "-P*ny"].)")
           .vector_with_swirl()},
      Registry::anywhere);
}
