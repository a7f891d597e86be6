// Elements with the interfaces of the first release. The first is an extra stress that turns a
// Newtonian fluid into a strongly shear-thinning Carreau fluid.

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

/// A Carreau fluid without inertia, as the first release allowed one to be written.
struct Carreau : WeakFormElement<Carreau, 3>, Fluid {
  Carreau(const Setting& settings, Context& context)
      : velocity_field(context.add_field({"velocity", {"u", "v"}})),
        pressure(context.add_field({"pressure", {"p"}, Space::linear, true})),
        force(settings["force"].number()) {
    use(velocity_field);
    use(pressure);
  }

  static auto law(const auto& xx, const auto& yy, const auto& shear) {
    return pow(1 + 2 * xx * xx + 2 * yy * yy + shear * shear, -0.25);
  }

  void weak_form(const auto& at, auto& terms) const {
    const auto shear = at.gradient[0][1] + at.gradient[1][0];
    const auto viscosity = law(at.gradient[0][0], at.gradient[1][1], shear);
    terms.source[0] = -force;
    terms.flux[0] = {2 * viscosity * at.gradient[0][0] - at.value[2], viscosity * shear};
    terms.flux[1] = {viscosity * shear, 2 * viscosity * at.gradient[1][1] - at.value[2]};
    terms.source[2] = -(at.gradient[0][0] + at.gradient[1][1]);
  }

  const Field& velocity() const override { return velocity_field; }
  double density() const override { return 0; }
  double viscosity() const override { return 1; }
  Vec traction(const PointState& point, Vec normal) const override {
    const Vec du = point.gradient(velocity_field, 0);
    const Vec dv = point.gradient(velocity_field, 1);
    return law(du.x, dv.y, du.y + dv.x) *
               (Vec{dot(du, normal), dot(dv, normal)} + normal.x * du + normal.y * dv) -
           point.value(pressure) * normal;
  }

  Field velocity_field, pressure;
  double force;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Thinning>("thinning", "For tests.");
  registry.add<Carreau>("carreau", "For tests.", {Parameter::number("force", ".")});
}
