#pragma once

#include "runnel/element.hpp"

namespace runnel {

/// Optional interface of a `Fluid` whose viscosity varies, such as a shear-thinning one.
class PointwiseViscosity {
 public:
  virtual ~PointwiseViscosity() = default;
  virtual double viscosity_at(const PointState& point) const = 0;
};

/// Any fluid's viscosity at a point. Without that interface, it is inferred from `Fluid::traction`.
double viscosity_at(const Fluid& fluid, const PointState& point);

}  // namespace runnel
