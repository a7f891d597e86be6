#pragma once

#include <span>
#include <vector>

#include "runnel/communicator.hpp"

namespace runnel {

/// Anderson acceleration: of the iterates so far, takes the combination whose weighted residual
/// is least, and applies the same combination of their corrections.
class Anderson {
 public:
  explicit Anderson(const Communicator& ranks) : ranks_(ranks) {}

  void restart() { count_ = none; }
  /// `next` holds the iterate minus its correction, and is replaced by the accelerated iterate. The
  /// weights must not change between restarts. Collective.
  void accelerate(std::span<const double> residual, std::span<const double> weights,
                  std::span<double> next);

 private:
  void add_direction(std::span<const double> residual, std::span<const double> next);
  double dot(std::span<const double> a, std::span<const double> b) const;

  const Communicator& ranks_;
  int count_ = none;
  std::vector<double> weighted_, last_residual_, last_next_;
  /// Orthonormal changes of the weighted residual, and the changes of `next` that go with them.
  std::vector<std::vector<double>> residual_changes_, next_changes_;
};

}  // namespace runnel
