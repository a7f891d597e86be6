#pragma once

#include "flow_review.hpp"
#include "kernel.hpp"
#include "runnel/plugin.hpp"
#include "runnel/review.hpp"

namespace runnel::flow {

/// Unsteady incompressible flow on a moving mesh, in a pair of spaces.
class NavierStokes : public Element, public Fluid, public ErrorFlux, public Reviewer {
 public:
  static Parameters parameters();
  NavierStokes(const Setting& settings, Context& context, Space velocity, Space pressure);

  std::vector<Field> fields() const override { return {velocity_, pressure_}; }
  void residual(const CellBlock& block, std::span<Pack> result) const override {
    flow::residual(coefficients_, block, result);
  }
  void jacobian(const CellBlock& block, std::span<Pack> result) const override {
    flow::jacobian(coefficients_, block, result);
  }

  const Field& velocity() const override { return velocity_; }
  double density() const override { return coefficients_.density; }
  double viscosity() const override { return coefficients_.viscosity; }
  Vec traction(const PointState& point, Vec normal) const override;

  int flux_size() const override { return 3; }
  /// The rate of strain: xx, yy and xy.
  void flux(const PointState& point, std::span<double> flux) const override;

  void review_start(const Solution& solution) const override {
    review_conditions(context_, solution, velocity_, pressure_);
  }
  std::string explain_failure(const Solution& solution) const override {
    return explain_open_inflow(context_, solution, *this);
  }

 private:
  const Context& context_;
  Coefficients coefficients_;
  Field velocity_;
  Field pressure_;
};

}  // namespace runnel::flow
