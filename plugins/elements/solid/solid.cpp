#include <array>
#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "runnel/completion.hpp"
#include "runnel/derived_fields.hpp"
#include "runnel/form.hpp"
#include "runnel/moving_domain.hpp"
#include "runnel/null_space.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/integrals.hpp"
#include "runnel/toolkit/shape_functions.hpp"
#include "stress.hpp"
#include "trapped_fluid.hpp"

namespace {

using namespace runnel;

/// An elastic solid. The mesh moves with it, so its equations are integrated over its present
/// shape.
class Solid : public CellForm<Solid>,
              public SolidBody,
              public NullSpace,
              public ErrorFlux,
              public DerivedFields,
              public Completion {
 public:
  Solid(const Setting& settings, Context& context)
      : context_(context),
        material_(context.create<Material>(settings["material"])),
        law_(*material_),
        density_(settings["density"].number()),
        body_force_(settings["body_force"].functions()) {
    std::vector<std::string> components{"solid_u", "solid_v", "solid_w"};
    components.resize(context.dimension());
    const Field displacement = context.displacement();
    velocity_ = use(context.add_field({"solid_velocity", components}));
    displacement_ = use(displacement);
    if (law_.has_pressure())
      pressure_ = use(context.add_field(
          {settings.key() + "_pressure", {settings.key() + "_p"}, Space::linear, true}));
    const auto earlier = context.all<Solid>();
    shown_ = earlier.empty()
                 ? std::array{context.add_kept_field({"stress",
                                                      {"stress_xx", "stress_yy", "stress_zz",
                                                       "stress_xy", "stress_yz", "stress_xz"}}),
                              context.add_kept_field({"von_mises", {"von_mises"}})}
                 : earlier[0]->shown_;
  }

  template <class Number>
  void weak_form(const FormPoint<Number>& at, FormTerms<Number>& terms) const {
    const Deformation<Number> shape(at.vector_gradient(displacement_));
    const Number pressure = law_.has_pressure() ? at.value(pressure_) : Number(0);
    const auto [stress, dilatation] = law_(shape, pressure);
    terms.add_flux(velocity_, stress);
    Vector3<Number> force = -at(body_force_);
    for (int k = 0; k < velocity_.size(); ++k) force[k] += density_ * at.nodal_rate(velocity_, k);
    terms.add_source(velocity_, shape.inverse_volume_ratio * force);
    if (law_.has_pressure())
      terms.source(pressure_) =
          -shape.inverse_volume_ratio * (dilatation + material_->compliance() * pressure);
  }

  void complete(Context& context) override {
    if (context.all<Solid>()[0] != this) return;
    for (const FixedValues* condition : context.all<FixedValues>()) {
      for (const FixedValues::Target& target : condition->targets()) {
        if (target.field.id == velocity_.id)
          throw Error(
              Status::bad_input,
              condition->on().where +
                  R"(: a solid's velocity cannot be fixed. Give its "displacement", as an expression in t.)");
      }
    }
    keep_trapped_volumes(context);
  }

  const Field& solid_velocity() const override { return velocity_; }
  double stiffness() const override { return material_->shear_modulus(); }
  std::vector<Field> constant_fields() const override { return {}; }

  int flux_size() const override { return 6; }
  /// The stress, in the order of the output.
  void flux(const PointState& point, std::span<double> flux) const override {
    const auto rows = vector_gradient(point, displacement_, context_.is_axisymmetric());
    Tensor3<double> gradient{};
    for (int k = 0; k < 3; ++k) gradient[k] = {rows[k].x, rows[k].y, rows[k].z};
    const Tensor3<double> stress =
        law_(Deformation(gradient), law_.has_pressure() ? point.value(pressure_) : 0.0).stress;
    for (int k = 0; k < 3; ++k) {
      flux[k] = stress[k][k];
      flux[3 + k] = stress[k][(k + 1) % 3];
    }
  }

  /// Puts the stress where the writers find it.
  void derive(const Solution& solution) const override {
    const std::vector<bool> is_own = context_.cells_of_element(*this);
    CellState state;
    for (Index cell = 0; cell < solution.mesh().cells.size(); ++cell) {
      const auto stress = solution.kept_values(shown_[0], cell);
      const auto von_mises = solution.kept_values(shown_[1], cell);
      if (!solution.covers(velocity_, cell)) stress[0] = von_mises[0] = std::nan("");
      if (!is_own[solution.mesh().coarse_cells[cell]]) continue;
      solution.load(cell, state);
      sample_stress(state, stress, von_mises);
    }
  }

 private:
  void sample_stress(const CellState& cell, std::span<double> stress,
                     std::span<double> von_mises) const {
    PointState point;
    std::array<double, 6> parts{};
    for (std::size_t node = 0; node < von_mises.size(); ++node) {
      cell.sample(reference_cell(cell.shape).nodes[node], point);
      flux(point, parts);
      double square = 0;
      for (int k = 0; k < 3; ++k)
        square += std::pow(parts[k] - parts[(k + 1) % 3], 2) / 2 + 3 * parts[3 + k] * parts[3 + k];
      von_mises[node] = std::sqrt(square);
      for (std::size_t k = 0; k < parts.size(); ++k) stress[k * von_mises.size() + node] = parts[k];
    }
  }

  const Context& context_;
  std::unique_ptr<Material> material_;
  StressLaw law_;
  double density_;
  std::vector<Function> body_force_;
  Field velocity_, displacement_, pressure_;
  std::array<Field, 2> shown_;  ///< The stress, and von Mises's measure of it.
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Solid>(
      "solid",
      "An elastic solid under large deformation; in the plane, in plane strain. It is coupled to "
      "any fluid that it touches. Fields: displacement (dx, dy, dz) and solid_velocity; and "
      "NAME_pressure, if Poisson's ratio is 0.45 or more. The output also has stress and "
      "von_mises.",
      {Parameter::component("material", "materials", "Its law."),
       Parameter::number("density", "When undeformed. With 0, it has no inertia.")
           .at_least(0)
           .by_default("0"),
       Parameter::function("body_force", "x y t",
                           "Force per undeformed volume, such as density times gravity.")
           .vector()
           .optional()},
      Registry::anywhere);
}
