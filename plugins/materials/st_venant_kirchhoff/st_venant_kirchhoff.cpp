#include "../elastic_constants/elastic_constants.hpp"

namespace {

using namespace runnel;

class StVenantKirchhoff : public ElasticConstants {
 public:
  using ElasticConstants::ElasticConstants;

  StrainNumber energy(const Strain& strain) const override {
    return shear_modulus() * strain.square;
  }
  StrainNumber dilatation(const Strain& strain) const override { return strain.trace; }
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<StVenantKirchhoff>(
      "st_venant_kirchhoff",
      "Stress is linear in Green's strain E. The energy is mu E:E + lambda (trace E)^2 / 2. It "
      "suits large rotations with small strains.",
      ElasticConstants::parameters(), Registry::anywhere);
}
