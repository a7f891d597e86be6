#include "expression/math_functions.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace runnel {
namespace {

/// From a generic lambda that takes real and complex numbers alike.
template <class Generic>
MathFunction analytic(std::string_view name, Generic /*function*/) {
  return {name, 1, [](const double* x, int) -> double { return std::real(Generic()(x[0])); },
          [](Complex z, Complex) -> Complex { return Generic()(z); }};
}

template <class Real>
MathFunction real_only(std::string_view name, Real /*function*/) {
  return {name, 1, [](const double* x, int) -> double { return Real()(x[0]); }, nullptr};
}

}  // namespace

Complex complex_power(Complex base, Complex exponent) {
  const double whole = std::round(exponent.real());
  if (exponent != whole || std::abs(whole) > 64) return std::pow(base, exponent);
  return std::pow(base, static_cast<int>(whole));
}

std::span<const MathFunction> math_functions() {
  static const std::vector<MathFunction> functions{
      analytic("sin", [](auto z) { return std::sin(z); }),
      analytic("cos", [](auto z) { return std::cos(z); }),
      analytic("tan", [](auto z) { return std::tan(z); }),
      analytic("asin", [](auto z) { return std::asin(z); }),
      analytic("acos", [](auto z) { return std::acos(z); }),
      analytic("atan", [](auto z) { return std::atan(z); }),
      analytic("sinh", [](auto z) { return std::sinh(z); }),
      analytic("cosh", [](auto z) { return std::cosh(z); }),
      analytic("tanh", [](auto z) { return std::tanh(z); }),
      analytic("asinh", [](auto z) { return std::asinh(z); }),
      analytic("acosh", [](auto z) { return std::acosh(z); }),
      analytic("atanh", [](auto z) { return std::atanh(z); }),
      analytic("exp", [](auto z) { return std::exp(z); }),
      analytic("log", [](auto z) { return std::log(z); }),
      analytic("ln", [](auto z) { return std::log(z); }),
      analytic("log10", [](auto z) { return std::log10(z); }),
      analytic("sqrt", [](auto z) { return std::sqrt(z); }),
      analytic("abs", [](auto z) { return std::abs(z); }),
      analytic("real", [](auto z) { return std::real(z); }),
      analytic("imag", [](auto z) { return std::imag(z); }),
      analytic("arg", [](auto z) { return std::arg(z); }),
      analytic("conj", [](auto z) { return std::conj(z); }),
      real_only("log2", [](double x) { return std::log2(x); }),
      real_only("floor", [](double x) { return std::floor(x); }),
      real_only("ceil", [](double x) { return std::ceil(x); }),
      real_only("round", [](double x) { return std::round(x); }),
      real_only("sign", [](double x) { return x > 0 ? 1 : (x < 0 ? -1 : x); }),
      real_only("erf", [](double x) { return std::erf(x); }),
      real_only("erfc", [](double x) { return std::erfc(x); }),
      {"pow", 2, [](const double* x, int) { return std::pow(x[0], x[1]); }, &complex_power},
      {"atan2", 2, [](const double* x, int) { return std::atan2(x[0], x[1]); }, nullptr},
      {"hypot", 2, [](const double* x, int) { return std::hypot(x[0], x[1]); }, nullptr},
      {"mod", 2, [](const double* x, int) { return x[0] - x[1] * std::floor(x[0] / x[1]); },
       nullptr},
      {"min", MathFunction::any_count,
       [](const double* x, int count) { return *std::min_element(x, x + count); }, nullptr},
      {"max", MathFunction::any_count,
       [](const double* x, int count) { return *std::max_element(x, x + count); }, nullptr},
  };
  return functions;
}

}  // namespace runnel
