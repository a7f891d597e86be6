#pragma once

#include <span>
#include <vector>

#include "solve/nonlinear_system.hpp"

namespace runnel {

/// Makes the system independent of units, by scalings that are computed from the Jacobian.
///
/// An equation's residual is weighed against the size of its terms: the sum, over blocks, of its
/// Jacobian entries in that block times the block's largest value. The weighted residual is thus
/// the relative change of the terms that would make the present values exact.
class Scaling {
 public:
  Scaling(const Communicator& ranks, std::vector<bool> constraint_blocks)
      : ranks_(ranks), constraint_blocks_(std::move(constraint_blocks)) {}

  /// Measures the matrix, then replaces A by D A D. Collective.
  void equilibrate(const JacobianView& jacobian);
  /// D, by column.
  std::span<const double> factors() const { return factors_; }

  /// Takes the blocks' present sizes. Returns whether the weights changed.
  bool update_weights(std::vector<double> magnitudes);
  int block_count() const { return size_of(constraint_blocks_); }
  /// Per block: a size that is negligible beside the other terms of its equations.
  std::span<const double> floors() const { return floors_; }
  std::span<const double> weights() const { return weights_; }
  /// The largest change of an unknown, relative to its block's size, constraints aside. Collective.
  /// With `least`, by block, it passes over those that are at rest: no larger than that, or than
  /// their floor.
  double size_of_change(std::span<const double> change, std::span<const double> least = {}) const;

 private:
  void measure(const JacobianView& jacobian);
  void raise_cancelled_sums(const LinearSystem& system, bool is_split);

  const Communicator& ranks_;
  std::vector<bool> constraint_blocks_;
  std::span<const std::uint8_t> blocks_;
  std::vector<double> row_sums_;  ///< By row, then block of columns.
  /// The largest row sum, by block of rows and then block of columns.
  std::vector<double> block_sums_;
  std::span<double> factors_;
  std::vector<double> magnitudes_;
  std::vector<double> floors_;
  std::vector<double> weights_;
};

}  // namespace runnel
