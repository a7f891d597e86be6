#include <algorithm>

#include "runnel/plugin.hpp"
#include "runnel/viscosity_law.hpp"

namespace {

using namespace runnel;

class Bingham : public ViscosityLaw {
 public:
  explicit Bingham(const Setting& settings)
      : plastic_viscosity_(settings["plastic_viscosity"].number()),
        yield_stress_(settings["yield_stress"].number()),
        time_(settings["time"].number()) {}

  double viscosity(double shear_rate) const override {
    const double scaled = std::max(time_ * shear_rate, 1e-100);
    return plastic_viscosity_ - yield_stress_ * time_ * std::expm1(-scaled) / scaled;
  }

 private:
  double plastic_viscosity_, yield_stress_, time_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Bingham>(
      "bingham",
      "A fluid with a yield stress, in Papanastasiou's smooth form. plastic_viscosity + "
      "yield_stress (1 - exp(-time shear_rate)) / shear_rate.",
      {Parameter::number("plastic_viscosity", "The viscosity at high shear.").above(0),
       Parameter::number("yield_stress", "Below it, the fluid only creeps.").at_least(0),
       Parameter::number("time",
                         "The longer it is, the sharper the yield, and the harder the solve. Take "
                         "about 100 over the flow's shear rate.")
           .above(0)},
      Registry::anywhere);
}
