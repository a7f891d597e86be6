#pragma once

#include <complex>
#include <span>
#include <string_view>

namespace runnel {

using Complex = std::complex<double>;

/// A function that expressions may call. Both parsers take theirs from this one table.
struct MathFunction {
  static constexpr int any_count = -1;

  std::string_view name;
  int arguments;
  double (*real)(const double* arguments, int count);
  /// Null if it takes real arguments only.
  Complex (*complex)(Complex first, Complex last);
};

std::span<const MathFunction> math_functions();

}  // namespace runnel
