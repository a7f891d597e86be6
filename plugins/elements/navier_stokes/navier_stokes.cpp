#include "navier_stokes.hpp"

#include "pressure_jumps.hpp"
#include "runnel/moving_domain.hpp"
#include "runnel/toolkit/integrals.hpp"
#include "runnel/toolkit/upwind.hpp"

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
  Coefficients result = scaled ? Coefficients{settings["ReSt"].number(), settings["Re"].number(), 1}
                               : Coefficients{density.number(), density.number(),
                                              viscosity.is_object() ? 1 : viscosity.number()};
  result.body_force = settings["body_force"].functions();
  return result;
}

bool is_set(const Setting& flag) { return flag.given() && flag.flag(); }

std::vector<std::string> velocity_components(const Setting& settings, const Context& context) {
  const Setting& swirl = settings["swirl"];
  const bool has_swirl = is_set(swirl);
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
      Parameter::number("viscosity", "The dynamic viscosity, or its law.")
          .above(0)
          .or_component("viscosity_laws")
          .optional(),
      Parameter::function("body_force", "x y t",
                          "Force per unit volume, on the momentum equation's right-hand side.")
          .vector_with_swirl()
          .optional(),
      Parameter::flag("swirl",
                      "In an axisymmetric case: whether the velocity has a third component, w, "
                      "around the axis.")
          .optional(),
      Parameter::flag("supg",
                      "Streamline-upwind stabilisation, for cells that are too coarse for the "
                      "Reynolds number. It keeps the order, but makes a run several times slower.")
          .optional(),
      Parameter::flag("grad_div",
                      "Penalises the divergence in proportion to density, speed and cell size. It "
                      "improves the local conservation of mass, and goes well with supg.")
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
      pressure_(use(context.add_field({"pressure", {"p"}, pressure, true}))),
      has_supg_(is_set(settings["supg"])),
      has_grad_div_(is_set(settings["grad_div"])) {
  if (settings["viscosity"].is_object()) law_ = context.create<ViscosityLaw>(settings["viscosity"]);
  if (has_supg_) use_second_derivatives();
  if (!coefficients_.body_force.empty()) coefficients_.body_force.resize(velocity_.size());
  coefficients_.velocity_space = velocity;
  coefficients_.pressure_space = pressure;
}

FormViscosity NavierStokes::form_viscosity() const {
  return {velocity_, law_ ? law_->as_function(context_) : PointFunction(coefficients_.viscosity)};
}

void NavierStokes::connect(const Context& /*context*/) {
  viscosity_ = form_viscosity();
  for (const Field& field : viscosity_.fields()) use(field);
  if (law_) coefficients_.viscosity = law_->viscosity(1);
}

void NavierStokes::complete(Context& context) {
  const std::vector<Face> border = border_with_other_fluids(context, *this);
  if (!border.empty() && context.all<MovingBoundary>().empty())
    context.warn(
        "two fluids touch with no free_surface between them, so their border stays put, and fluid "
        "that crosses it changes its kind.");
  if (pressure_.space != Space::linear) return;
  context.cut_field(pressure_, border);
  context.cut_field(pressure_, thin_walls(context, velocity_));
}

template <class Number>
void NavierStokes::weak_form(const FormPoint<Number>& at, FormTerms<Number>& terms) const {
  const Coefficients& fluid = coefficients_;
  const Tensor3<Number> gradient = at.vector_gradient(velocity_);
  const Number viscosity = law_ ? viscosity_(at) : Number(fluid.viscosity);
  const Vector3<Number> force = fluid.inertia * at.vector_rate(velocity_) +
                                fluid.density * (gradient * at.vector(velocity_)) -
                                at(fluid.body_force);
  terms.add_source(velocity_, force);
  terms.add_flux(velocity_,
                 viscosity * (gradient + transpose(gradient)) - diagonal(at.value(pressure_)));
  terms.source(pressure_) = -trace(gradient);
  if (has_supg_ || has_grad_div_) stabilise(at, force, viscosity, terms);
}

/// The strong residual leaves out the gradient of the viscosity, which only a law has.
template <class Number>
void NavierStokes::stabilise(const FormPoint<Number>& at, const Vector3<Number>& force,
                             const Number& viscosity, FormTerms<Number>& terms) const {
  const Vector3<Number> carrier =
      coefficients_.density * at.vector(velocity_) - coefficients_.inertia * at.mesh_velocity;
  const Number factor = upwind_factor(at, carrier, viscosity);
  if (has_grad_div_)
    terms.add_flux(velocity_,
                   diagonal(factor * dot(carrier, carrier) * trace(at.vector_gradient(velocity_))));
  for (int k = 0; k < velocity_.size() && has_supg_; ++k) {
    Number laplacian = at.laplacian(velocity_, k);
    if (k > 0) laplacian -= at.inverse_radius * at.inverse_radius * at.value(velocity_, k);
    terms.flux(velocity_, k) +=
        factor * (force[k] + at.gradient(pressure_)[k] - viscosity * laplacian) * carrier;
  }
}

void NavierStokes::residual(const CellBlock& block, std::span<Pack> result) const {
  if (!suits_kernel(block)) return FormElement::residual(block, result);
  flow::residual(coefficients_, block, result);
}

void NavierStokes::jacobian(const CellBlock& block, std::span<Pack> result) const {
  if (!suits_kernel(block)) return FormElement::jacobian(block, result);
  flow::jacobian(coefficients_, block, result);
}

Vec NavierStokes::traction(const PointState& point, Vec normal) const {
  const auto [du, dv, dw] = vector_gradient(point, velocity_, context_.is_axisymmetric());
  const Vec along_normal{dot(du, normal), dot(dv, normal), dot(dw, normal)};
  return viscosity_at(point) * (along_normal + normal.x * du + normal.y * dv + normal.z * dw) -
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
