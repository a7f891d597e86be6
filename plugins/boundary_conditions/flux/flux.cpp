#include "runnel/boundary_condition.hpp"
#include "runnel/plugin.hpp"
#include "scalar_field.hpp"

namespace {

using namespace runnel;

class Flux : public FaceLoad {
 public:
  Flux(const Setting& settings, const Context& context)
      : FaceLoad(context.boundaries(settings["on"]), scalar_field(settings, context)),
        value_(settings["value"].function()) {}

  bool reads_fields() const override { return false; }
  void load(const PointState& point, std::span<double> load) const override {
    load[0] = value_({point.position, point.time, 0, point.normal});
  }

 private:
  Function value_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Flux>(
      "flux", "Gives what diffuses in through a boundary. A boundary with no condition has none.",
      {Parameter::boundaries("on", "Where."),
       Parameter::function(
           "value", "x y t nx ny",
           "The conductivity times the field's derivative along the outward normal."),
       Parameter::text("field", "The field, if the case has several scalar ones.").optional()},
      Registry::anywhere);
}
