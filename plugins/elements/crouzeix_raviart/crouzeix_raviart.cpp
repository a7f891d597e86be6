#include "navier_stokes.hpp"

namespace {

using namespace runnel;

class CrouzeixRaviart : public flow::NavierStokes {
 public:
  CrouzeixRaviart(const Setting& settings, Context& context)
      : NavierStokes(settings, context, Space::quadratic_bubble, Space::discontinuous_linear) {}
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<CrouzeixRaviart>(
      "crouzeix_raviart",
      "Navier-Stokes flow that conserves mass in each cell. Q2, or on triangles P2 with a bubble, "
      "over discontinuous P1. It does not work on tetrahedra. Fields: velocity (u, v, and in 3D or "
      "with swirl w) and pressure (p).",
      CrouzeixRaviart::parameters(), Registry::anywhere);
}
