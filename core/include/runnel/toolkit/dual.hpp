#pragma once

#include <array>
#include <cmath>

#include "runnel/toolkit/pack.hpp"

namespace runnel {

/// A pack of numbers with their derivatives with respect to `Count` inputs: forward automatic
/// differentiation.
template <int Count>
struct Dual {
  Pack value;
  std::array<Pack, Count> slopes;

  Dual() = default;
  Dual(double constant) : Dual(Pack(constant)) {}
  Dual(const Pack& constant) : value(constant) { slopes.fill(0); }

  /// f(this), given f and its derivative at this value.
  Dual chained(const Pack& result, const Pack& derivative) const {
    Dual out;
    out.value = result;
    for (int i = 0; i < Count; ++i) out.slopes[i] = derivative * slopes[i];
    return out;
  }

  Dual& operator+=(const Dual& other) {
    value += other.value;
    for (int i = 0; i < Count; ++i) slopes[i] += other.slopes[i];
    return *this;
  }
  Dual& operator-=(const Dual& other) { return *this += -other; }

  friend Dual operator-(const Dual& a) { return -1.0 * a; }
  friend Dual operator+(const Dual& a, const Dual& b) { return Dual(a) += b; }
  friend Dual operator-(const Dual& a, const Dual& b) { return Dual(a) -= b; }
  friend Dual operator*(const Pack& a, const Dual& b) { return b.chained(a * b.value, a); }
  friend Dual operator*(const Dual& a, const Pack& b) { return b * a; }
  friend Dual operator*(double a, const Dual& b) { return Pack(a) * b; }
  friend Dual operator*(const Dual& a, double b) { return Pack(b) * a; }
  friend Dual operator*(const Dual& a, const Dual& b) {
    return a.value * b + a.chained(0, b.value);
  }
  friend Dual operator/(const Dual& a, const Dual& b) {
    const Pack inverse = 1 / b.value;
    return a * b.chained(inverse, -inverse * inverse);
  }

  friend Dual sqrt(const Dual& a) { return a.chained(sqrt(a.value), 0.5 / sqrt(a.value)); }
  friend Dual exp(const Dual& a) { return a.chained(exp(a.value), exp(a.value)); }
  friend Dual log(const Dual& a) { return a.chained(log(a.value), 1 / a.value); }
  friend Dual sin(const Dual& a) { return a.chained(sin(a.value), cos(a.value)); }
  friend Dual cos(const Dual& a) { return a.chained(cos(a.value), -sin(a.value)); }
  friend Dual tanh(const Dual& a) {
    const Pack result = tanh(a.value);
    return a.chained(result, 1 - result * result);
  }
  friend Dual abs(const Dual& a) {
    return a.chained(abs(a.value), each_lane(a.value, [](double x) { return x < 0 ? -1 : 1; }));
  }
  friend Dual pow(const Dual& a, double power) {
    return a.chained(pow(a.value, power), power * pow(a.value, power - 1));
  }
};

}  // namespace runnel
