#include "runnel/material.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class MooneyRivlin : public Material {
 public:
  explicit MooneyRivlin(const Setting& settings)
      : c1_(settings["c1"].number()),
        c2_(settings["c2"].number()),
        poisson_ratio_(settings["poisson_ratio"].number()) {}

  StrainNumber energy(const Strain& strain) const override {
    return c1_ * (strain.first_invariant() - 3 - 2 * strain.log_volume) +
           c2_ * (strain.second_invariant() - 3 - 4 * strain.log_volume);
  }
  /// The second invariant already gives 4 c2 of Lame's first constant.
  double compliance() const override {
    const double squeeze = 1 - 2 * poisson_ratio_;
    return squeeze / (2 * poisson_ratio_ * shear_modulus() - 4 * c2_ * squeeze);
  }
  double shear_modulus() const override { return 2 * (c1_ + c2_); }

 private:
  double c1_, c2_, poisson_ratio_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<MooneyRivlin>(
      "mooney_rivlin",
      "A rubber with the energy c1 (I1 - 3 - 2 ln J) + c2 (I2 - 3 - 4 ln J), and a term in (ln "
      "J)^2 that gives it its Poisson's ratio. Its shear modulus is 2 (c1 + c2).",
      {Parameter::number("c1", "The first constant.").above(0),
       Parameter::number("c2", "The second.").at_least(0),
       Parameter::number("poisson_ratio", "At small strains. With 0.5, it is incompressible.")
           .at_least(0)
           .at_most(0.5)
           .by_default("0.5")},
      Registry::anywhere);
}
