#include "runnel/toolkit/linear_algebra.hpp"

#include <fmt/core.h>

#include <array>
#include <numeric>

#include "base/defaults.hpp"
#include "runnel/toolkit/pack.hpp"

namespace runnel {

double local_dot(std::span<const double> a, std::span<const double> b) {
  constexpr std::size_t ways = 16;  // Independent sums hide the latency of adding.
  const std::size_t whole = a.size() - a.size() % ways;
  std::array<double, ways> sums{};
  vectorised([&] {
    std::array<double, ways> own{};
    for (std::size_t first = 0; first < whole; first += ways) {
      for (std::size_t k = 0; k < ways; ++k) own[k] += a[first + k] * b[first + k];
    }
    sums = own;
  });
  for (std::size_t i = whole; i < a.size(); ++i) sums[0] += a[i] * b[i];
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

void subtract_multiple(double factor, std::span<const double> source, std::span<double> target) {
  vectorised([=] {
    for (std::size_t i = 0; i < target.size(); ++i) target[i] -= factor * source[i];
  });
}

bool is_singular_system(const Error& error) {
  return std::string_view(error.what()) == singular_system().what();
}

Error singular_system() {
  return {
      Status::solve_failed,
      fmt::format(
          "the equations are singular, so they have no unique solution. Probably a boundary "
          "condition is missing: {} Otherwise the mesh may be too coarse (one cell across), or in "
          "separate pieces.",
          defaults::singular_advice)};
}

}  // namespace runnel
