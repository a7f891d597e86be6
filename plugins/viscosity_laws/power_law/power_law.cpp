#include <cmath>

#include "runnel/plugin.hpp"
#include "runnel/viscosity_law.hpp"

namespace {

using namespace runnel;

class PowerLaw : public ViscosityLaw {
 public:
  explicit PowerLaw(const Setting& settings)
      : consistency_(settings["consistency"].number()),
        n_(settings["n"].number()),
        least_shear_(settings["least_shear"].number()) {}

  double viscosity(double shear_rate) const override {
    return consistency_ *
           std::pow(shear_rate * shear_rate + least_shear_ * least_shear_, (n_ - 1) / 2);
  }

 private:
  double consistency_, n_, least_shear_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<PowerLaw>(
      "power_law", "consistency shear_rate^(n - 1).",
      {Parameter::number("consistency", "The viscosity at a shear rate of 1.").above(0),
       Parameter::number("n", "Below 1 the fluid thins with shear.").above(0),
       Parameter::number("least_shear",
                         "The viscosity levels off below this shear rate. It must be far below "
                         "those of the flow.")
           .above(0)
           .by_default("1e-5")},
      Registry::anywhere);
}
