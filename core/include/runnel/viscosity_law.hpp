#pragma once

#include <array>
#include <cmath>
#include <span>
#include <string_view>
#include <vector>

#include "runnel/toolkit/integrals.hpp"
#include "runnel/toolkit/point_function.hpp"

namespace runnel {

/// How a fluid's viscosity depends on its shear rate, sqrt(2 D : D), where D is the rate of strain.
class ViscosityLaw : public Component {
 public:
  static constexpr std::string_view kind = "viscosity_laws";

  /// It must be positive and finite, at a shear rate of zero too.
  virtual double viscosity(double shear_rate) const = 0;
  /// The law as a `PointFunction` whose extra argument is the shear rate. Override this if the law
  /// also depends on fields or on the position. It is called once all elements exist.
  virtual PointFunction as_function(const Context& /*context*/) const {
    return PointFunction([this](const Arguments& /*at*/, std::span<const double> values) {
      return viscosity(values[0]);
    });
  }
};

/// A fluid's viscosity at the points of a form.
struct FormViscosity {
  /// A form must `use` these.
  std::vector<Field> fields() const {
    std::vector<Field> result{velocity};
    for (const auto& input : law.inputs()) result.push_back(input.field);
    return result;
  }

  template <class Number>
  Number operator()(const FormPoint<Number>& at) const {
    if (law.is_constant()) return law(at);
    const Tensor3<Number> gradient = at.vector_gradient(velocity);
    // The tiny term keeps the derivative of the square root finite in a fluid at rest.
    return law(at, sqrt(contract(gradient, gradient + transpose(gradient)) + 1e-200));
  }

  double operator()(const PointState& point, bool is_axisymmetric) const {
    if (law.is_constant()) return law(point);
    const std::array<Vec, 3> gradient = vector_gradient(point, velocity, is_axisymmetric);
    double square = 0;
    for (int a = 0; a < 3; ++a) {
      for (int b = 0; b < 3; ++b) square += std::pow(gradient[a][b] + gradient[b][a], 2) / 2;
    }
    return law(point, std::sqrt(square));
  }

  Field velocity;
  PointFunction law;
};

/// Optional interface of a `Fluid`: it lets other components see its coefficients.
class FluidProperties {
 public:
  virtual ~FluidProperties() = default;
  /// Call it once all elements exist.
  virtual FormViscosity form_viscosity() const = 0;
  /// The coefficient of the time derivative. It differs from the density if ReSt does from Re.
  virtual double inertia() const = 0;
};

/// The viscosity of any fluid. For one without `FluidProperties`, it is the constant
/// `Fluid::viscosity`.
inline FormViscosity form_viscosity(const Fluid& fluid) {
  if (const auto* shared = dynamic_cast<const FluidProperties*>(&fluid))
    return shared->form_viscosity();
  return {fluid.velocity(), PointFunction(fluid.viscosity())};
}

}  // namespace runnel
