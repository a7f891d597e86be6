#pragma once

#include <span>
#include <vector>

#include "space/discretisation.hpp"

namespace runnel {

/// Extrapolates the next solution from the earlier ones, by a weighted sum of the terms of Newton's
/// interpolating polynomial. The weights either truncate the series where its next term is
/// smallest, or are fitted to the last step, which is exact for a sum of a few oscillations and
/// decays. It takes the kind that did better on the last step.
class Predictor {
 public:
  explicit Predictor(const Discretisation& space) : space_(space) {}

  /// Collective.
  void record(const TimeLevel& solved);
  /// Leaves `values` alone if nothing is recorded.
  void predict(double time, std::span<double> values) const;

 private:
  /// Some of the own values, each with one over the size of its field.
  struct Sample {
    std::vector<Index> values;
    std::vector<double> scales;
  };

  Sample take_sample(const TimeLevel& solved) const;
  /// By order: the polynomial's terms at that time, scaled.
  std::vector<std::vector<double>> terms_at(double time, const Sample& sample) const;
  void fit(const TimeLevel& solved, const Sample& sample);
  void update_differences(const TimeLevel& solved);
  void truncate(const Sample& sample);

  const Discretisation& space_;
  std::vector<double> times_;                     ///< The newest first.
  std::vector<std::vector<double>> differences_;  ///< Divided differences, by order.
  std::vector<double> truncated_, fitted_;        ///< The two kinds of weights, by order.
  bool is_fit_better_ = false;
};

}  // namespace runnel
