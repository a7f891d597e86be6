#pragma once

#include <span>
#include <vector>

#include "space/discretisation.hpp"

namespace runnel {

/// Extrapolates the next solution from the earlier ones by Newton's divided differences. The series
/// is truncated where its next term is smallest.
class Predictor {
 public:
  explicit Predictor(const Discretisation& space) : space_(space) {}

  /// Collective.
  void record(const TimeLevel& solved);
  /// Leaves `values` alone if nothing is recorded.
  void predict(double time, std::span<double> values) const;

 private:
  void choose_terms();

  const Discretisation& space_;
  std::vector<double> times_;                     ///< The newest first.
  std::vector<std::vector<double>> differences_;  ///< Divided differences, by order.
  std::size_t terms_ = 0;
};

}  // namespace runnel
