#pragma once

#include <cmath>

namespace runnel {

/// One number from each of several cells, with arithmetic on all at once.
struct alignas(64) Pack {
  static constexpr int lanes = 8;
  using Vector = double __attribute__((vector_size(lanes * sizeof(double))));

  Vector all;

  Pack() = default;
  Pack(double value) : all(value - Vector{}) {}
  explicit Pack(const Vector& vector) : all(vector) {}

  double operator[](int lane) const { return all[lane]; }
  void set(int lane, double value) { all[lane] = value; }

  friend Pack operator+(const Pack& a, const Pack& b) { return Pack(a.all + b.all); }
  friend Pack operator-(const Pack& a, const Pack& b) { return Pack(a.all - b.all); }
  friend Pack operator*(const Pack& a, const Pack& b) { return Pack(a.all * b.all); }
  friend Pack operator/(const Pack& a, const Pack& b) { return Pack(a.all / b.all); }
  friend Pack operator*(double a, const Pack& b) { return Pack(a * b.all); }
  friend Pack operator*(const Pack& a, double b) { return Pack(a.all * b); }
  friend Pack operator-(const Pack& a) { return Pack(-a.all); }
  Pack& operator+=(const Pack& b) { return *this = *this + b; }
  Pack& operator-=(const Pack& b) { return *this = *this - b; }
  Pack& operator*=(const Pack& b) { return *this = *this * b; }
};

/// Applies a function of one number to every lane.
template <class Scalar>
Pack each_lane(const Pack& pack, Scalar function) {
  Pack result = 0;
  for (int lane = 0; lane < Pack::lanes; ++lane) result.set(lane, function(pack[lane]));
  return result;
}

using std::abs, std::cos, std::exp, std::log, std::pow, std::sin, std::sqrt, std::tanh;
inline Pack sqrt(const Pack& a) {
  return each_lane(a, [](double x) { return std::sqrt(x); });
}
inline Pack exp(const Pack& a) {
  return each_lane(a, [](double x) { return std::exp(x); });
}
inline Pack log(const Pack& a) {
  return each_lane(a, [](double x) { return std::log(x); });
}
inline Pack sin(const Pack& a) {
  return each_lane(a, [](double x) { return std::sin(x); });
}
inline Pack cos(const Pack& a) {
  return each_lane(a, [](double x) { return std::cos(x); });
}
inline Pack tanh(const Pack& a) {
  return each_lane(a, [](double x) { return std::tanh(x); });
}
inline Pack abs(const Pack& a) {
  return each_lane(a, [](double x) { return std::abs(x); });
}
inline Pack pow(const Pack& a, double power) {
  return each_lane(a, [&](double x) { return std::pow(x, power); });
}

#if defined(__x86_64__) && !defined(RUNNEL_NO_DISPATCH)
namespace detail {
template <class Kernel>
[[gnu::target("avx512f,fma"), gnu::flatten, gnu::noinline]] void with_avx512(const Kernel& kernel) {
  kernel();
}
template <class Kernel>
[[gnu::target("avx2,fma"), gnu::flatten, gnu::noinline]] void with_avx2(const Kernel& kernel) {
  kernel();
}
}  // namespace detail
#endif

/// Runs `kernel()`, compiled for the widest instructions that this processor has. Whatever it
/// calls with a `Pack` must be inline, or take and return it by reference.
template <class Kernel>
void vectorised(const Kernel& kernel) {
#if defined(__x86_64__) && !defined(RUNNEL_NO_DISPATCH)
  if (__builtin_cpu_supports("avx512f")) return detail::with_avx512(kernel);
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return detail::with_avx2(kernel);
  }
#endif
  kernel();
}

}  // namespace runnel
