#pragma once

#include "runnel/form_point.hpp"

namespace runnel {

/// The factor tau of streamline-upwind Petrov-Galerkin (SUPG) stabilisation on quadratic cells, for
/// the terms carrier . grad c - diffusivity laplacian c. With h the cell's length along the flow,
/// it is h / (4 |carrier|) where convection dominates, and h^2 / (48 diffusivity) where diffusion
/// does.
template <class Number>
Number upwind_factor(const FormPoint<Number>& at, const Vector3<Number>& carrier,
                     const Number& diffusivity) {
  const Tensor3<Number> metric = at.metric();
  return Number(1) /
         sqrt(16.0 * dot(carrier, metric * carrier) +
              48.0 * 48 * (diffusivity * diffusivity * contract(metric, metric)) + 1e-100);
}

}  // namespace runnel
