#include "runnel/plugin.hpp"
#include "runnel/viscosity_law.hpp"

namespace {

using namespace runnel;

class ExpressionLaw : public ViscosityLaw {
 public:
  explicit ExpressionLaw(const Setting& settings) : value_(settings["value"]) {}

  /// This is asked only for a typical value, for which the fields and the shear rate are 1.
  double viscosity(double /*shear_rate*/) const override {
    try {
      return value_.function()({});
    } catch (const Error&) {
      return 1;
    }
  }

  PointFunction as_function(const Context& context) const override {
    PointFunction law(value_, context, "shear_rate");
    if (law.is_constant() && viscosity(1) <= 0)
      value_.fail("this is out of range: it must be above 0.");
    return law;
  }

 private:
  Setting value_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<ExpressionLaw>(
      "expression", "Any law, such as one that depends on the temperature.",
      {Parameter::function("value", "x y t fields",
                           "It may also use shear_rate. It must be positive, at rest too.")},
      Registry::anywhere);
}
