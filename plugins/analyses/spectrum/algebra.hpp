#pragma once

#include <Eigen/Core>
#include <complex>

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "runnel/problem.hpp"

namespace runnel::analysis {

using Complex = std::complex<double>;
/// These hold one rank's part.
using Vector = Eigen::VectorXd;
using ComplexVector = Eigen::VectorXcd;

template <class Numbers>
auto view(Numbers&& numbers) {
  return std::span(numbers.data(), static_cast<std::size_t>(numbers.size()));
}
inline Vector to_vector(std::span<const double> numbers) {
  return Eigen::Map<const Vector>(numbers.data(), std::ssize(numbers));
}

/// Products and norms of a problem's vectors. Every call is collective.
class Algebra {
 public:
  /// Takes its scales from the problem's present state.
  explicit Algebra(Problem& problem)
      : sizes(problem.sizes()), scales(to_vector(sizes.scales)), problem_(&problem) {}

  Index rows() const { return size_of(scales); }
  double sum(double part) const { return problem_->ranks().sum(part); }
  Complex sum(Complex part) const;

  Vector times(const Vector& entries, const Vector& vector) const {
    return to_vector(problem_->multiply(view(entries), view(vector)));
  }
  ComplexVector times(const Vector& entries, const ComplexVector& vector) const;

  template <class Numbers>
  double residual_norm(const Numbers& residual) const {
    return std::sqrt(sum((residual.array() * scales.array()).abs2().sum()));
  }
  /// The norm of a change of the unknowns. It passes over any entries after those.
  template <class Numbers>
  double change_norm(const Numbers& change) const {
    return std::sqrt(sum((change.head(rows()).array() / scales.array()).abs2().sum()));
  }
  /// A change of the unknowns with no pattern, and the same at every call.
  Vector noise() const;

  /// Improves `solution` until the norm of its residual is at most `bound`, by the generalised
  /// conjugate residual method. The approximate inverse may have errors of any kind. Returns
  /// whether `most_steps` sufficed.
  template <class Numbers, class Apply, class Invert>
  bool refine(const Apply& apply, const Invert& invert, const Numbers& right_side,
              Numbers& solution, double bound, int most_steps) const {
    const auto weighed = [&](const Numbers& residual) {
      return Numbers(residual.array() * scales.array());
    };
    Numbers rest = weighed(right_side - apply(solution));
    std::vector<std::array<Numbers, 2>>
        directions;  // Each with its image. The images are orthonormal.
    while (!(sum(rest.squaredNorm()) <= bound * bound)) {
      if (size_of(directions) == most_steps) return false;
      Numbers step = invert(Numbers(rest.array() / scales.array()));
      Numbers image = weighed(apply(step));
      for (const auto& [old_step, old_image] : directions) {
        const auto overlap = sum(old_image.dot(image));
        step -= overlap * old_step;
        image -= overlap * old_image;
      }
      const double length = std::sqrt(sum(image.squaredNorm()));
      if (!(length > 0)) return false;
      directions.push_back({step / length, image / length});
      const auto share = sum(directions.back()[1].dot(rest));
      solution += share * directions.back()[0];
      rest -= share * directions.back()[1];
    }
    return true;
  }

  ProblemSizes sizes;
  Vector scales;

 private:
  Problem* problem_;
};

inline Vector solve_with(MatrixInverse& inverse, const Vector& right_side) {
  Vector solution(right_side.size());
  inverse.solve(view(right_side), view(solution));
  return solution;
}

}  // namespace runnel::analysis
