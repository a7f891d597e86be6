#include "navier_stokes.hpp"

#include "runnel/toolkit/integrals.hpp"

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

std::vector<std::string> velocity_components(const Setting& settings, const Context& context) {
  const Setting& swirl = settings["swirl"];
  const bool has_swirl = swirl.given() && swirl.flag();
  if (has_swirl && !context.is_axisymmetric())
    swirl.fail(R"(this needs "coordinates": "axisymmetric".)");
  if (has_swirl || context.dimension() == 3) return {"u", "v", "w"};
  if (settings["body_force"].items().size() == 3)
    settings["body_force"].fail(R"(a force around the axis needs "swirl": true.)");
  return {"u", "v"};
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
          .vector_with_swirl()
          .optional(),
      Parameter::flag("swirl",
                      "In an axisymmetric case: whether the velocity has a third component, w, "
                      "around the axis.")
          .optional(),
  };
}

NavierStokes::NavierStokes(const Setting& settings, Context& context, Space velocity,
                           Space pressure)
    : context_(context),
      where_(settings.where()),
      coefficients_(read_coefficients(settings)),
      velocity_(
          use(context.add_field({"velocity", velocity_components(settings, context), velocity}))),
      pressure_(use(context.add_field({"pressure", {"p"}, pressure, true}))) {
  if (!coefficients_.body_force.empty()) coefficients_.body_force.resize(velocity_.size());
  coefficients_.velocity_space = velocity;
  coefficients_.pressure_space = pressure;
}

template <class Number>
void NavierStokes::weak_form(const FormPoint<Number>& at, FormTerms<Number>& terms) const {
  const Coefficients& fluid = coefficients_;
  const Tensor3<Number> gradient = at.vector_gradient(velocity_);
  terms.add_source(velocity_, fluid.inertia * at.vector_rate(velocity_) +
                                  fluid.density * (gradient * at.vector(velocity_)) -
                                  at(fluid.body_force));
  terms.add_flux(velocity_, fluid.viscosity * (gradient + transpose(gradient)) -
                                diagonal(at.value(pressure_)));
  terms.source(pressure_) = -trace(gradient);
}

void NavierStokes::residual(const CellBlock& block, std::span<Pack> result) const {
  if (block.is_axisymmetric) return FormElement::residual(block, result);
  flow::residual(coefficients_, block, result);
}

void NavierStokes::jacobian(const CellBlock& block, std::span<Pack> result) const {
  if (block.is_axisymmetric) return FormElement::jacobian(block, result);
  flow::jacobian(coefficients_, block, result);
}

Vec NavierStokes::traction(const PointState& point, Vec normal) const {
  const auto [du, dv, dw] = vector_gradient(point, velocity_, context_.is_axisymmetric());
  const Vec along_normal{dot(du, normal), dot(dv, normal), dot(dw, normal)};
  return viscosity() * (along_normal + normal.x * du + normal.y * dv + normal.z * dw) -
         point.value(pressure_) * normal;
}

void NavierStokes::flux(const PointState& point, std::span<double> flux) const {
  const auto [du, dv, dw] = vector_gradient(point, velocity_, false);
  const std::array strain{
      du.x, dv.y, (du.y + dv.x) / 2, dw.z, (du.z + dw.x) / 2, (dv.z + dw.y) / 2};
  std::copy_n(strain.begin(), flux.size(), flux.begin());
}

void NavierStokes::review_start(const Solution& solution) const {
  if (pressure_.space == Space::discontinuous_linear &&
      context_.coarse_mesh().cells.shapes[0] == CellShape::tetrahedron) {
    throw Error(Status::bad_input, where_ +
                                       ": in 3D, crouzeix_raviart needs hexahedra, and this mesh "
                                       "has tetrahedra. Use taylor_hood.");
  }
  review_conditions(context_, solution, velocity_, pressure_);
}

}  // namespace runnel::flow

template class runnel::CompiledForm<runnel::flow::NavierStokes, runnel::FormElement>;
