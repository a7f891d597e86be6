#include "navier_stokes.hpp"

namespace runnel::flow {
namespace {

Coefficients read_coefficients(const Setting& settings) {
  const Setting& density = settings["density"];
  const Setting& viscosity = settings["viscosity"];
  const bool scaled = settings["Re"].given() && !density.given() && !viscosity.given();
  const bool physical = !settings["ReSt"].given() && density.given() && viscosity.given();
  if (!scaled && !physical) {
    settings.fail(R"(give either "Re" (and perhaps "ReSt"), or both "density" and "viscosity".)");
  }
  Coefficients result = scaled
                            ? Coefficients{settings["ReSt"].number(), settings["Re"].number(), 1}
                            : Coefficients{density.number(), density.number(), viscosity.number()};
  result.body_force = settings["body_force"].functions();
  return result;
}

}  // namespace

Parameters NavierStokes::parameters() {
  return {
      Parameter::number("Re", "The Reynolds number. Pressure is then on the viscous scale.")
          .at_least(0)
          .optional(),
      Parameter::number("ReSt", "The Reynolds number times the Strouhal number.")
          .at_least(0)
          .by_default_as("Re"),
      Parameter::number("density", "In place of Re and ReSt, with viscosity.")
          .at_least(0)
          .optional(),
      Parameter::number("viscosity", "The dynamic viscosity.").above(0).optional(),
      Parameter::function("body_force", "x y t",
                          "Force per unit volume, on the momentum equation's right-hand side.")
          .vector()
          .optional(),
  };
}

NavierStokes::NavierStokes(const Setting& settings, Context& context, Space velocity,
                           Space pressure)
    : context_(context),
      coefficients_(read_coefficients(settings)),
      velocity_(context.add_field({"velocity", {"u", "v"}, velocity})),
      pressure_(context.add_field({"pressure", {"p"}, pressure, true})) {
  coefficients_.velocity_space = velocity;
  coefficients_.pressure_space = pressure;
}

Vec NavierStokes::traction(const PointState& point, Vec normal) const {
  const Vec du = point.gradient(velocity_, 0);
  const Vec dv = point.gradient(velocity_, 1);
  return viscosity() * (Vec{dot(du, normal), dot(dv, normal)} + normal.x * du + normal.y * dv) -
         point.value(pressure_) * normal;
}

void NavierStokes::flux(const PointState& point, std::span<double> flux) const {
  const Vec du = point.gradient(velocity_, 0);
  const Vec dv = point.gradient(velocity_, 1);
  flux[0] = du.x;
  flux[1] = dv.y;
  flux[2] = (du.y + dv.x) / 2;
}

}  // namespace runnel::flow
