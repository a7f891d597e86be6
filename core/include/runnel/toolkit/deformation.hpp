#pragma once

#include "runnel/toolkit/tensor.hpp"

namespace runnel {

/// The deformation gradient at a point, relative to the start. F - I is computed without
/// cancellation, so small strains keep their full precision.
template <class Number>
struct Deformation {
  /// From the displacement's gradient with respect to the present position, as a form gets it.
  explicit Deformation(const Tensor3<Number>& present_gradient) {
    const Tensor3<Number> identity = diagonal(Number(1));
    inverse = identity - present_gradient;
    const Tensor3<Number> minors = cofactor(inverse);
    inverse_volume_ratio = dot(inverse[0], minors[0]);
    gradient = Number(1) / inverse_volume_ratio * transpose(minors);
    displacement_gradient = gradient * present_gradient;
  }

  Tensor3<Number> gradient;               ///< F, the deformation gradient.
  Tensor3<Number> inverse;                ///< The inverse of F.
  Tensor3<Number> displacement_gradient;  ///< F - I.
  Number inverse_volume_ratio;            ///< 1 / det F.
};

}  // namespace runnel
