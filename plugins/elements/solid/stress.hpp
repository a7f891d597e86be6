#pragma once

#include <array>
#include <cmath>

#include "runnel/material.hpp"
#include "runnel/toolkit/deformation.hpp"
#include "runnel/toolkit/dual.hpp"

namespace runnel {

/// Turns a material's energy into a stress.
///
/// The energy is differentiated with respect to trace E - ln J, E : E and ln J. With these, no term
/// of the stress is a difference of large numbers at small strains.
class StressLaw {
 public:
  template <class Number>
  struct Response {
    Tensor3<Number> stress;  ///< Cauchy's.
    Number dilatation;
  };

  /// A material that is nearly incompressible gets a pressure of its own, so that it does not lock.
  explicit StressLaw(const Material& material)
      : material_(material),
        has_pressure_(std::abs(material.compliance() * material.shear_modulus()) <= 0.12) {}

  bool has_pressure() const { return has_pressure_; }

  template <class Number>
  Response<Number> operator()(const Deformation<Number>& shape, const Number& pressure) const {
    const Tensor3<Number>& gradient = shape.displacement_gradient;
    // This is (F F^T - I) / 2, which has the invariants of Green's strain.
    const Tensor3<Number> strain =
        0.5 * (gradient + transpose(gradient) + gradient * transpose(gradient));
    const std::array inputs{trace(strain), contract(strain, strain), volume_change(gradient),
                            pressure};
    std::array<Number, 4> outputs{};
    respond(inputs, outputs);
    const Tensor3<Number> kirchhoff = 2.0 * (outputs[0] + outputs[1]) * strain +
                                      4.0 * outputs[1] * (strain * strain) + diagonal(outputs[2]);
    return {shape.inverse_volume_ratio * kirchhoff, outputs[3]};
  }

 private:
  // The inputs are trace E, E : E, J - 1 and the pressure. The outputs are the energy's three
  // derivatives, and the dilatation.
  void respond(const std::array<double, 4>& inputs, std::array<double, 4>& outputs) const;
  void respond(const std::array<Pack, 4>& inputs, std::array<Pack, 4>& outputs) const;
  void respond(const std::array<Dual<1>, 4>& inputs, std::array<Dual<1>, 4>& outputs) const;
  /// The energy, with the pressure's part, and the dilatation.
  std::array<StrainNumber, 2> energy(const std::array<double, 4>& inputs) const;

  const Material& material_;
  bool has_pressure_;
};

}  // namespace runnel
