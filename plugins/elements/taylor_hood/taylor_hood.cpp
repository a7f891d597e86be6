#include "navier_stokes.hpp"

namespace {

using namespace runnel;

class TaylorHood : public flow::NavierStokes {
 public:
  TaylorHood(const Setting& settings, Context& context)
      : NavierStokes(settings, context, Space::quadratic, Space::linear) {}
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<TaylorHood>(
      "taylor_hood",
      "Navier-Stokes flow with continuous pressure. Q2/Q1 on quadrilaterals and hexahedra, "
      "P2/P1 on triangles and tetrahedra. Fields: velocity (u, v, and in 3D or with swirl w) and "
      "pressure (p).",
      TaylorHood::parameters(), Registry::anywhere);
}
