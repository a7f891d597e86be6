#pragma once

#include <complex>

#include <vector>

namespace runnel {

/// A function through points whose first coordinates rise. If it is periodic, the last point
/// repeats the first.
class Interpolant {
 public:
  Interpolant(std::vector<double> arguments, std::vector<double> values)
      : arguments_(std::move(arguments)), values_(std::move(values)), curvatures_(values_.size()) {}

  /// Makes it a cubic spline; a natural one, unless it is periodic. Until then it is linear.
  void make_cubic(bool is_periodic);
  /// Makes a periodic function its Fourier series, up to this harmonic.
  void make_fourier(int harmonics);

  /// The argument must lie among those of the points.
  double operator()(double argument) const;

 private:
  double width(std::size_t interval) const {
    return arguments_[interval + 1] - arguments_[interval];
  }
  double span() const { return arguments_.back() - arguments_.front(); }

  std::vector<double> arguments_, values_, curvatures_;
  std::vector<std::complex<double>> coefficients_;
};

}  // namespace runnel
