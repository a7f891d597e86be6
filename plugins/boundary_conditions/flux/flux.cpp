#include "runnel/boundary_condition.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

Field scalar_field(const Setting& settings, const Context& context) {
  const Setting& name = settings["field"];
  std::vector<Field> candidates;
  for (const Field& field : context.fields()) {
    if (field.size() == 1 && !field.is_constraint) candidates.push_back(field);
  }
  if (!name.given() && candidates.size() != 1) {
    settings.fail(candidates.empty()
                      ? "this needs a scalar field, such as that of heat or poisson."
                      : "the case has several scalar fields. Name one with \"field\".");
  }
  Field field = name.given() ? context.field(name.text(), name) : candidates[0];
  if (field.size() != 1) name.fail("this is a vector field. For a force, use traction.");
  return field;
}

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
