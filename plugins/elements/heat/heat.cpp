#include "../diffusion/diffusion.hpp"

namespace {

using namespace runnel;

class Heat : public Diffusion {
 public:
  Heat(const Setting& settings, Context& context)
      : Diffusion(settings, context, settings["capacity"].number()) {}
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  Parameters parameters = Heat::parameters("temperature");
  parameters.push_back(Parameter::number("capacity", "The coefficient of the time derivative.")
                           .above(0)
                           .by_default("1"));
  registry.add<Heat>("heat",
                     "Conduction in a medium at rest, on a mesh that may move. capacity dT/dt - "
                     "div(conductivity grad T) = source.",
                     parameters, Registry::anywhere);
}
