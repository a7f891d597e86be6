#pragma once

#include <span>
#include <string>
#include <vector>

#include "flow_review.hpp"
#include "kernel.hpp"
#include "runnel/completion.hpp"
#include "runnel/form.hpp"
#include "runnel/null_space.hpp"
#include "runnel/plugin.hpp"
#include "runnel/review.hpp"
#include "runnel/viscosity.hpp"
#include "runnel/viscosity_law.hpp"

namespace runnel::flow {

/// Unsteady incompressible flow on a moving mesh, in a pair of spaces.
class NavierStokes : public CellForm<NavierStokes>,
                     public Fluid,
                     public PointwiseViscosity,
                     public FluidProperties,
                     public Completion,
                     public NullSpace,
                     public ErrorFlux,
                     public Reviewer {
 public:
  static Parameters parameters();

  NavierStokes(const Setting& settings, Context& context, Space velocity, Space pressure);

  void connect(const Context& context) override;
  /// Lets a continuous pressure jump across thin walls, and at the border with another fluid.
  void complete(Context& context) override;

  template <class Number>
  void weak_form(const FormPoint<Number>& at, FormTerms<Number>& terms) const;
  void residual(const CellBlock& block, std::span<Pack> result) const override;
  void jacobian(const CellBlock& block, std::span<Pack> result) const override;
  std::vector<Field> constant_fields() const override { return {pressure_}; }

  const Field& velocity() const override { return velocity_; }
  double density() const override { return coefficients_.density; }
  double viscosity() const override { return coefficients_.viscosity; }
  double viscosity_at(const PointState& point) const override {
    return viscosity_(point, context_.is_axisymmetric());
  }
  FormViscosity form_viscosity() const override;
  double inertia() const override { return coefficients_.inertia; }
  Vec traction(const PointState& point, Vec normal) const override;

  int flux_size() const override { return velocity_.size() == 2 ? 3 : 6; }
  /// The rate of strain, without hoop terms: xx, yy and xy; then, with a third component, zz, xz
  /// and yz.
  void flux(const PointState& point, std::span<double> flux) const override;

  void review_start(const Solution& solution) const override;
  std::string explain_failure(const Solution& solution) const override {
    return explain_open_inflow(context_, solution, *this);
  }

 private:
  /// Whether the hand-written kernels have all the terms.
  bool suits_kernel(const CellBlock& block) const {
    return !block.is_axisymmetric && !law_ && !has_supg_ && !has_grad_div_;
  }
  template <class Number>
  void stabilise(const FormPoint<Number>& at, const Vector3<Number>& force, const Number& viscosity,
                 FormTerms<Number>& terms) const;

  const Context& context_;
  std::string where_;
  Coefficients coefficients_;
  Field velocity_;
  Field pressure_;
  std::unique_ptr<ViscosityLaw> law_;  ///< Null for a Newtonian fluid.
  FormViscosity viscosity_;
  bool has_supg_, has_grad_div_;
};

}  // namespace runnel::flow

extern template class runnel::CompiledForm<runnel::flow::NavierStokes, runnel::FormElement>;
