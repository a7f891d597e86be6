#include "solve/anderson.hpp"

#include "runnel/toolkit/linear_algebra.hpp"

namespace runnel {

double Anderson::dot(std::span<const double> a, std::span<const double> b) const {
  return ranks_.sum(local_dot(a, b));
}

void Anderson::add_direction(std::span<const double> residual, std::span<const double> next) {
  constexpr int depth = 12;
  if (count_ == depth) count_ = 0;
  if (count_ == size_of(residual_changes_)) {
    residual_changes_.emplace_back(residual.size());
    next_changes_.emplace_back(residual.size());
  }
  std::vector<double>& change = residual_changes_[count_];
  std::vector<double>& next_change = next_changes_[count_];
  for (std::size_t i = 0; i < residual.size(); ++i) {
    change[i] = residual[i] - last_residual_[i];
    next_change[i] = next[i] - last_next_[i];
  }
  double removed = 0;
  for (int k = 0; k < count_; ++k) {
    const double overlap = dot(change, residual_changes_[k]);
    subtract_multiple(overlap, residual_changes_[k], change);
    subtract_multiple(overlap, next_changes_[k], next_change);
    removed += overlap * overlap;
  }
  const double left = dot(change, change);
  if (!(left > 1e-14 * removed)) return;  // Linearly dependent on the earlier directions.
  const double factor = 1 / std::sqrt(left);
  for (std::size_t i = 0; i < change.size(); ++i) {
    change[i] *= factor;
    next_change[i] *= factor;
  }
  ++count_;
}

void Anderson::accelerate(std::span<const double> residual, std::span<const double> weights,
                          std::span<double> next) {
  weighted_.resize(residual.size());
  for (std::size_t i = 0; i < residual.size(); ++i) weighted_[i] = weights[i] * residual[i];
  if (count_ == none) {
    count_ = 0;
  } else {
    add_direction(weighted_, next);
  }
  last_next_.assign(next.begin(), next.end());
  for (int k = 0; k < count_; ++k)
    subtract_multiple(dot(weighted_, residual_changes_[k]), next_changes_[k], next);
  std::swap(last_residual_, weighted_);
}

}  // namespace runnel
