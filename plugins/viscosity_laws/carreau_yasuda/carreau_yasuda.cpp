#include <cmath>

#include "runnel/plugin.hpp"
#include "runnel/viscosity_law.hpp"

namespace {

using namespace runnel;

class CarreauYasuda : public ViscosityLaw {
 public:
  explicit CarreauYasuda(const Setting& settings)
      : zero_shear_(settings["zero_shear"].number()),
        infinite_shear_(settings["infinite_shear"].number()),
        time_(settings["time"].number()),
        a_(settings["a"].number()),
        n_(settings["n"].number()) {}

  double viscosity(double shear_rate) const override {
    return infinite_shear_ + (zero_shear_ - infinite_shear_) *
                                 std::pow(1 + std::pow(time_ * shear_rate, a_), (n_ - 1) / a_);
  }

 private:
  double zero_shear_, infinite_shear_, time_, a_, n_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<CarreauYasuda>(
      "carreau_yasuda",
      "infinite_shear + (zero_shear - infinite_shear) (1 + (time shear_rate)^a)^((n - 1) / a).",
      {Parameter::number("zero_shear", "The viscosity at rest.").above(0),
       Parameter::number("infinite_shear", "That at high shear.").at_least(0).by_default("0"),
       Parameter::number("time", "One over the shear rate at which thinning sets in.").at_least(0),
       Parameter::number("a", "With 2, this is Carreau's law.").above(0).by_default("2"),
       Parameter::number("n", "The index of the power law between the two ends.").above(0)},
      Registry::anywhere);
}
