#include "algebra.hpp"

#include <random>

namespace runnel::analysis {

Complex Algebra::sum(Complex part) const {
  std::array parts{part.real(), part.imag()};
  problem_->ranks().sum(parts);
  return {parts[0], parts[1]};
}

ComplexVector Algebra::times(const Vector& entries, const ComplexVector& vector) const {
  const std::vector<Complex> result = problem_->multiply(view(entries), view(vector));
  return Eigen::Map<const ComplexVector>(result.data(), vector.size());
}

Vector Algebra::noise() const {
  std::mt19937 engine(problem_->ranks().rank());
  std::uniform_real_distribution<double> random(-1, 1);
  Vector result = scales;
  for (double& entry : result) entry *= random(engine);
  return result;
}

}  // namespace runnel::analysis
