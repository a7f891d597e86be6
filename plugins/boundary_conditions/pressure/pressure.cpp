#include <span>

#include "../solid_faces/solid_faces.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Pressure : public FaceLoad {
 public:
  Pressure(const Setting& settings, const Context& context)
      : FaceLoad(context.boundaries(settings["on"]), loaded_field(settings, context)),
        value_(settings["value"].function()) {}

  bool reads_fields() const override { return false; }
  void load(const PointState& point, std::span<double> load) const override {
    const double pressure = value_({point.position, point.time});
    for (int axis = 0; axis < size_of(load); ++axis) load[axis] = -pressure * point.normal[axis];
  }

 private:
  Function value_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Pressure>("pressure",
                         "Pushes on a solid along its present normal. At a fluid's opening, "
                         "outflow is the better choice.",
                         {Parameter::boundaries("on", "Where."),
                          Parameter::function("value", "x y t", "The pressure.")},
                         Registry::anywhere);
}
