#include "../diffusion/diffusion.hpp"

namespace {

using namespace runnel;

class Poisson : public Diffusion {
 public:
  Poisson(const Setting& settings, Context& context) : Diffusion(settings, context, 0) {}
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Poisson>(
      "poisson", "Poisson's equation for a quadratic field. -div(conductivity grad u) = source.",
      Poisson::parameters("u"), Registry::anywhere);
}
