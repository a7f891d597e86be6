#include "../elastic_constants/elastic_constants.hpp"

namespace {

using namespace runnel;

class NeoHookean : public ElasticConstants {
 public:
  using ElasticConstants::ElasticConstants;

  StrainNumber energy(const Strain& strain) const override {
    return shear_modulus() * (0.5 * (strain.first_invariant() - 3) - strain.log_volume);
  }
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<NeoHookean>(
      "neo_hookean",
      "The simplest rubber. The energy is mu (I1 - 3) / 2 - mu ln J + lambda (ln J)^2 / 2.",
      ElasticConstants::parameters(), Registry::anywhere);
}
