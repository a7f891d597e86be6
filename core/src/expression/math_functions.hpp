#pragma once

#include <complex>
#include <span>
#include <string_view>

#include "runnel/expression_function.hpp"

namespace runnel {

using Complex = std::complex<double>;

/// A function that expressions may call.
struct MathFunction {
  static constexpr int any_count = -1;

  std::string_view name;
  int arguments;
  double (*real)(const double* arguments, int count);
  /// Null if it takes real arguments only.
  Complex (*complex)(Complex first, Complex last);
  const ExpressionFunction* plugin = nullptr;  ///< If set, it takes the place of `real`.
};

std::span<const MathFunction> math_functions();

/// As `std::pow`, but small whole powers are products, so that I^2 is exactly -1.
Complex complex_power(Complex base, Complex exponent);

}  // namespace runnel
