#include "differences.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>

namespace runnel::analysis {
namespace {

/// Relative errors: one that needs no better step, and one that rounding alone does not give.
constexpr double accurate = 1e-7;
constexpr double significant = 3e-3;

/// The differences over one step, for each number.
struct Differences {
  double relative_error(Index k) const {
    return error[k] < std::abs(value[k]) ? error[k] / std::abs(value[k]) : 1;
  }

  Eigen::ArrayXd value, error;
  Eigen::ArrayXd steepest;  ///< The largest size of a chord's slope.
};

/// Extrapolates the slopes of four chords to a chord of no length, in Newton's form. The last two
/// terms are the error. The chords' lengths have no simple ratio, so that rounding does not cancel.
std::optional<Differences> extrapolate(const Response& response, const Vector& at_zero, double step,
                                       const std::array<double, 4>& places) {
  std::array<Eigen::ArrayXd, 4> slopes;
  const Eigen::ArrayXd zero = Eigen::ArrayXd::Zero(at_zero.size());
  Differences result{
      zero, 2 * std::numeric_limits<double>::epsilon() * at_zero.array().abs() / step, zero};
  double product = 1;
  for (int k = 0; k < 4; ++k) {
    const std::optional<Vector> there = response(places[k] * step);
    if (!there) return {};
    slopes[k] = (*there - at_zero) / (places[k] * step);
    result.steepest = result.steepest.max(slopes[k].abs());
    for (int j = 0; j < k; ++j) slopes[k] = (slopes[k] - slopes[j]) / (places[k] - places[j]);
    result.value += product * slopes[k];
    if (k >= 2) result.error += (product * slopes[k]).abs();
    product *= -places[k];
  }
  return result;
}

/// The differences over the steps that have been tried.
class Steps {
 public:
  Steps(const Response& response, const Vector& at_zero)
      : response_(response), at_zero_(at_zero), state_(size_of(at_zero) - 1) {}

  bool is_empty() const { return tried_.empty(); }

  /// The differences are central, unless the parameter is at the end of its range.
  const Differences* add(double step) {
    for (const std::array<double, 4>& places :
         {std::array{-1.0, 1.0, -0.382, 0.382}, std::array{1.0, 0.707, 0.447, 0.236},
          std::array{-1.0, -0.707, -0.447, -0.236}}) {
      if (const auto found = extrapolate(response_, at_zero_, step, places))
        return &(tried_[step] = *found);
    }
    return nullptr;
  }

  /// Whether the shortest step may be too long. It is not if it barely changes anything.
  bool needs_shorter() const {
    if (tried_.empty()) return true;
    const auto& [step, shortest] = *tried_.begin();
    for (Index k = 0; k <= state_; ++k) {
      if (is_wanted(k) && step * shortest.steepest[k] > 1e-10 * std::abs(at_zero_[k]) &&
          (least_error(k) > significant || &best(k) == &shortest))
        return true;
    }
    return false;
  }

  /// Whether the longest step may be too short. It is not if truncation has taken over.
  bool needs_longer() const {
    const auto& [step, longest] = *tried_.rbegin();
    bool is_improving = false;
    bool is_unknown = false;
    for (Index k = 0; k <= state_; ++k) {
      const double least = least_error(k);
      if (least < significant && longest.relative_error(k) > 10 * significant) return false;
      is_improving |= least > accurate && least < significant && &best(k) == &longest;
      is_unknown |= least >= significant;
    }
    // What does not respond to such a change of the state has a derivative of zero.
    return is_improving || (is_unknown && step * longest.steepest[state_] < 1e-6);
  }

  Derivative derivative(Index k, double first_step) const {
    // Beside an accurate state, a number is inaccurate only because it barely responds.
    if (least_error(k) < significant)
      return {best(k).value[k], std::min(least_error(k), least_error(state_))};
    const auto closest = std::ranges::min_element(
        tried_, {}, [&](const auto& entry) { return entry.second.error[k]; });
    const bool is_lost = least_error(state_) >= significant;
    const bool has_failed = is_lost && is_rough(state_, first_step) && is_rough(k, first_step);
    return {closest->second.value[k], has_failed ? HUGE_VAL : 0, is_lost};
  }

 private:
  const Differences& best(Index k) const {
    return std::ranges::min_element(
               tried_, {}, [&](const auto& entry) { return entry.second.relative_error(k); })
        ->second;
  }
  double least_error(Index k) const { return best(k).relative_error(k); }

  /// A number without any significant difference, beside an accurate state, is only rounding.
  bool is_wanted(Index k) const {
    return least_error(k) > accurate &&
           (least_error(k) < significant || least_error(state_) > accurate);
  }

  /// Whether a number changes by more than rounding, and shorter steps do not take its slope to
  /// zero. So it is at a kink or a jump.
  bool is_rough(Index k, double first_step) const {
    const auto end = tried_.upper_bound(first_step);
    if (end == tried_.begin()) return false;
    const double step = std::prev(end)->first;
    const double slope = std::prev(end)->second.steepest[k];
    return step * slope > 1e-10 * std::abs(at_zero_[k]) &&
           std::all_of(tried_.begin(), end,
                       [&](const auto& entry) { return entry.second.error[k] > 1e-3 * slope; });
  }

  const Response& response_;
  const Vector& at_zero_;
  Index state_;
  std::map<double, Differences> tried_;  ///< By step.
};

}  // namespace

std::vector<Derivative> differentiate(const Response& response, const Vector& at_zero,
                                      double first_step) {
  constexpr double ratio = 30;
  Steps steps(response, at_zero);
  const bool is_valid = steps.add(first_step) != nullptr;
  for (int k = 1; k <= 10 && steps.needs_shorter(); ++k) steps.add(first_step / std::pow(ratio, k));
  if (steps.is_empty()) return {};
  double step = first_step;
  for (int k = 0; k < 16 && is_valid && steps.needs_longer(); ++k) {
    step *= ratio;
    const Differences* added = steps.add(step);
    if (added == nullptr) break;
    // A parameter that is as good as zero says nothing of the step.
    if ((added->steepest == 0).all()) step = std::max(step, std::min(1e-12, step * 1e100));
  }
  std::vector<Derivative> result;
  for (Index k = 0; k + 1 < size_of(at_zero); ++k)
    result.push_back(steps.derivative(k, first_step));
  return result;
}

}  // namespace runnel::analysis
