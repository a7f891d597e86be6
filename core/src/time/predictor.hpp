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
  explicit Predictor(const Discretisation& space);

  /// Collective.
  void record(const TimeLevel& solved);
  /// Leaves `values` alone if nothing is recorded, or if the time is too far ahead.
  void predict(double time, std::span<double> values) const;

 private:
  using Vectors = std::vector<std::vector<double>>;

  bool is_out_of_reach(double time) const;
  /// Per sampled value: one over the size of its field. Collective.
  std::vector<double> scales_of(std::span<const double> sample) const;
  /// By order: the polynomial's terms at that time. `history` is laid out as `history_` is.
  Vectors terms_at(double time, Vectors history) const;
  Vectors scaled_terms_at(double time, std::span<const double> scales) const;
  void fit(double time, std::span<const double> sample, std::span<const double> scales);
  void truncate(std::span<const double> scales);

  const Discretisation& space_;
  std::vector<Index> sampled_;  ///< Some of the own values, which is enough to choose weights by.
  std::vector<double> times_;   ///< The newest first.
  /// The newest solution, and then the change in each step, the newest first.
  Vectors history_, sampled_history_;
  std::vector<double> truncated_, fitted_;  ///< The two kinds of weights, by order.
  bool is_fit_better_ = false;
};

}  // namespace runnel
