#include <cmath>

#include "runnel/plugin.hpp"
#include "runnel/viscosity_law.hpp"

namespace {

using namespace runnel;

class Cross : public ViscosityLaw {
 public:
  explicit Cross(const Setting& settings)
      : zero_shear_(settings["zero_shear"].number()),
        infinite_shear_(settings["infinite_shear"].number()),
        time_(settings["time"].number()),
        m_(settings["m"].number()) {}

  double viscosity(double shear_rate) const override {
    return infinite_shear_ +
           (zero_shear_ - infinite_shear_) / (1 + std::pow(time_ * shear_rate, m_));
  }

 private:
  double zero_shear_, infinite_shear_, time_, m_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Cross>(
      "cross", "infinite_shear + (zero_shear - infinite_shear) / (1 + (time shear_rate)^m).",
      {Parameter::number("zero_shear", "The viscosity at rest.").above(0),
       Parameter::number("infinite_shear", "That at high shear.").at_least(0).by_default("0"),
       Parameter::number("time", "One over the shear rate at which thinning sets in.").at_least(0),
       Parameter::number("m", "The exponent.").above(0)},
      Registry::anywhere);
}
