// Extra stress that turns a Newtonian fluid into a strongly shear-thinning Carreau fluid.

#include "runnel/plugin.hpp"
#include "runnel/toolkit/weak_form.hpp"

namespace {

using namespace runnel;

struct Thinning : WeakFormElement<Thinning, 2> {
  Thinning(const Setting& settings, Context& context) { use(context.field("velocity", settings)); }

  void weak_form(const auto& at, auto& terms) const {
    const auto shear = at.gradient[0][1] + at.gradient[1][0];
    const auto squared_rate = 2 * at.gradient[0][0] * at.gradient[0][0] +
                              2 * at.gradient[1][1] * at.gradient[1][1] + shear * shear;
    const auto viscosity = 1e4 * pow(1 + 1e6 * squared_rate, -0.45);
    terms.flux[0] = {2 * viscosity * at.gradient[0][0], viscosity * shear};
    terms.flux[1] = {viscosity * shear, 2 * viscosity * at.gradient[1][1]};
  }
};

}  // namespace

RUNNEL_PLUGIN(registry) { registry.add<Thinning>("thinning", "For tests."); }
