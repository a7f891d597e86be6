#pragma once

#include <array>
#include <cmath>
#include <string_view>

#include "runnel/types.hpp"

namespace runnel {

/// A number with its first and second derivatives with respect to three measures of strain.
struct StrainNumber {
  StrainNumber(double constant = 0) : value(constant) {}

  /// f(this), given f and its two derivatives at this value.
  StrainNumber chained(double result, double first, double second) const {
    StrainNumber out(result);
    out.slopes = first * slopes;
    for (int k = 0; k < 3; ++k)
      out.curvatures[k] = first * curvatures[k] + second * slopes[k] * slopes;
    return out;
  }

  friend StrainNumber operator+(StrainNumber a, const StrainNumber& b) {
    a.value += b.value;
    a.slopes += b.slopes;
    for (int k = 0; k < 3; ++k) a.curvatures[k] += b.curvatures[k];
    return a;
  }
  friend StrainNumber operator*(double a, const StrainNumber& b) {
    return b.chained(a * b.value, a, 0);
  }
  friend StrainNumber operator-(const StrainNumber& a, const StrainNumber& b) {
    return a + -1.0 * b;
  }
  friend StrainNumber operator*(const StrainNumber& a, const StrainNumber& b) {
    StrainNumber out = a.value * b + a.chained(0, b.value, 0);
    for (int k = 0; k < 3; ++k)
      out.curvatures[k] += a.slopes[k] * b.slopes + b.slopes[k] * a.slopes;
    return out;
  }
  friend StrainNumber pow(const StrainNumber& a, double power) {
    return a.chained(std::pow(a.value, power), power * std::pow(a.value, power - 1),
                     power * (power - 1) * std::pow(a.value, power - 2));
  }
  friend StrainNumber exp(const StrainNumber& a) {
    return a.chained(std::exp(a.value), std::exp(a.value), std::exp(a.value));
  }
  friend StrainNumber log(const StrainNumber& a) {
    return a.chained(std::log(a.value), 1 / a.value, -1 / (a.value * a.value));
  }

  double value;
  Vec slopes;
  std::array<Vec, 3> curvatures{};
};

/// The invariants of a deformation F. E is Green's strain, (C - I) / 2, where C = F^T F.
struct Strain {
  StrainNumber first_invariant() const { return 3 + 2 * trace; }  ///< I1, of C.
  StrainNumber second_invariant() const { return 3 + 4 * trace + 2 * (trace * trace - square); }

  StrainNumber trace;       ///< The trace of E.
  StrainNumber square;      ///< E : E.
  StrainNumber log_volume;  ///< The logarithm of det F.
};

/// An isotropic elastic material. Its energy per undeformed volume is
///
///     energy(strain) + dilatation(strain)^2 / (2 compliance()).
///
/// The solid element differentiates the energy. The last term is separate so that the element can
/// treat it by a mixed formulation, which prevents locking.
class Material : public Component {
 public:
  static constexpr std::string_view kind = "materials";

  virtual StrainNumber energy(const Strain& strain) const = 0;
  virtual StrainNumber dilatation(const Strain& strain) const { return strain.log_volume; }
  /// The inverse of the modulus of the volumetric term. It is zero if the material is
  /// incompressible, and may be infinite.
  virtual double compliance() const = 0;
  /// The shear modulus at small strains.
  virtual double shear_modulus() const = 0;
};

}  // namespace runnel
