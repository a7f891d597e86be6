#include "interpolant.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace runnel {

/// The spline's equations are diagonally dominant, so each sweep at least halves their error.
void Interpolant::make_cubic(bool is_periodic) {
  const std::size_t count = values_.size() - 1;
  const auto slope = [&](std::size_t k) { return (values_[k + 1] - values_[k]) / width(k); };
  for (int sweep = 0; sweep < 60; ++sweep) {
    for (std::size_t k = is_periodic ? 0 : 1; k < count; ++k) {
      const std::size_t last = (k + count - 1) % count;
      curvatures_[k] = (6 * (slope(k) - slope(last)) - width(last) * curvatures_[last] -
                        width(k) * curvatures_[k + 1]) /
                       (2 * (width(last) + width(k)));
    }
    curvatures_.back() = curvatures_.front();
  }
}

/// Even points are transformed as they are. Uneven ones are first resampled on their spline.
void Interpolant::make_fourier(int harmonics) {
  make_cubic(true);
  const auto count = static_cast<int>(values_.size()) - 1;
  bool is_even = true;
  for (int k = 0; k < count; ++k)
    is_even = is_even && std::abs(width(k) * count / span() - 1) < 1e-3;
  const int samples = is_even ? count : 8 * count;
  std::vector<std::complex<double>> coefficients(std::min(harmonics, count / 2) + 1);
  for (int i = 0; i < samples; ++i) {
    const double value = (*this)(arguments_.front() + span() * i / samples);
    for (int k = 0; k < static_cast<int>(coefficients.size()); ++k) {
      const double share = k == 0 || 2 * k == samples ? 1.0 : 2.0;
      coefficients[k] +=
          value * std::polar(share / samples, -2 * std::numbers::pi * k * i / samples);
    }
  }
  coefficients_ = std::move(coefficients);
}

double Interpolant::operator()(double argument) const {
  if (!coefficients_.empty()) {
    const std::complex<double> turn =
        std::polar(1.0, 2 * std::numbers::pi * (argument - arguments_.front()) / span());
    std::complex<double> sum = 0;
    for (std::size_t k = coefficients_.size(); k-- > 0;) sum = sum * turn + coefficients_[k];
    return sum.real();
  }
  const std::size_t k = std::upper_bound(arguments_.begin() + 1, arguments_.end() - 1, argument) -
                        arguments_.begin() - 1;
  const double b = (argument - arguments_[k]) / width(k);
  const double a = 1 - b;
  return a * values_[k] + b * values_[k + 1] -
         width(k) * width(k) / 6 * a * b *
             ((1 + a) * curvatures_[k] + (1 + b) * curvatures_[k + 1]);
}

}  // namespace runnel
