#include <span>
#include <vector>

#include "runnel/form.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/point_function.hpp"
#include "runnel/toolkit/upwind.hpp"

namespace {

using namespace runnel;

class Transport : public CellForm<Transport>, public ErrorFlux {
 public:
  Transport(const Setting& settings, Context& context)
      : settings_(settings),
        field_(use(context.add_field({settings["field"].text(), {settings["field"].text()}}))),
        dimension_(context.dimension()),
        capacity_(settings["capacity"].number()),
        diffusivity_(settings["diffusivity"].number()),
        has_supg_(settings["supg"].flag()),
        buoyancy_(settings["buoyancy"].functions()),
        reference_(settings["reference"].number()),
        given_velocity_(settings["velocity"].functions()) {
    if (has_supg_) use_second_derivatives();
  }

  void connect(const Context& context) override {
    if (given_velocity_.empty() || !buoyancy_.empty())
      velocity_ = use(context.fluid(settings_).velocity());
    source_ = PointFunction(settings_["source"], context);
    for (const auto& input : source_.inputs()) use(input.field);
  }

  template <class Number>
  void weak_form(const FormPoint<Number>& at, FormTerms<Number>& terms) const {
    const Vector3<Number> velocity =
        given_velocity_.empty() ? at.vector(velocity_) : at(given_velocity_);
    const Number change =
        capacity_ * (at.rate(field_) + dot(velocity, at.gradient(field_))) - source_(at);
    terms.source(field_) = change;
    terms.flux(field_) = diffusivity_ * at.gradient(field_);
    if (!buoyancy_.empty())
      terms.add_source(velocity_, (reference_ - at.value(field_)) * at(buoyancy_));
    if (!has_supg_) return;
    // The whole residual is tested, so an exact solution still solves these equations.
    const Vector3<Number> carrier = capacity_ * (velocity - at.mesh_velocity);
    terms.flux(field_) += upwind_factor(at, carrier, Number(diffusivity_)) *
                          (change - diffusivity_ * at.laplacian(field_)) * carrier;
  }

  int flux_size() const override { return dimension_; }
  void flux(const PointState& point, std::span<double> flux) const override {
    for (int axis = 0; axis < dimension_; ++axis) flux[axis] = point.gradient(field_)[axis];
  }

 private:
  Setting settings_;
  Field field_, velocity_;
  int dimension_;
  double capacity_, diffusivity_;
  bool has_supg_;
  std::vector<Function> buoyancy_;
  double reference_;
  std::vector<Function> given_velocity_;
  PointFunction source_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Transport>(
      "transport",
      "Heat or a solute that the flow carries. capacity (dc/dt + u . grad c) - diffusivity "
      "laplacian c = source.",
      {Parameter::text("field", "The name of its field.").by_default(R"("temperature")"),
       Parameter::number("diffusivity", "With a capacity, this is the conductivity.").above(0),
       Parameter::number("capacity", "Such as density times specific heat.")
           .above(0)
           .by_default("1"),
       Parameter::function("source", "x y t fields", "The right-hand side, such as a reaction.")
           .by_default("0"),
       Parameter::flag("supg",
                       "Streamline-upwind stabilisation, which stops layers that are thinner than "
                       "a cell from ringing.")
           .by_default("true"),
       Parameter::function(
           "buoyancy", "x y t",
           "The force on the fluid, per unit volume and per unit of c - reference (Boussinesq).")
           .vector()
           .optional(),
       Parameter::number("reference", "The value at which there is no buoyancy.").by_default("0"),
       Parameter::function("velocity", "x y t", "A given velocity, in place of the flow's.")
           .vector()
           .optional()},
      Registry::anywhere);
}
