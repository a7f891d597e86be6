#include "runnel/boundary_condition.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class FixPressure : public LevelCondition {
 public:
  FixPressure(const Setting& settings, const Context& context)
      : pressure_(context.field("pressure", settings)),
        point_(settings["at"].point()),
        value_(settings["value"].function()) {}

  const Field& field() const override { return pressure_; }
  Vec point() const override { return point_; }
  double value(double time) const override { return value_({point_, time}); }

 private:
  Field pressure_;
  Vec point_;
  Function value_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<FixPressure>(
      "fix_pressure",
      "Sets the level of an enclosed flow's pressure. Without it, the mean is zero.",
      {Parameter::number("at", "A point in the domain.").vector(),
       Parameter::function("value", "x y t", "The pressure there.").by_default("0")},
      Registry::anywhere);
}
