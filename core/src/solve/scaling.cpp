#include "solve/scaling.hpp"

#include <algorithm>

namespace runnel {
namespace {

double inverse_root(double size) { return size > 0 ? 1 / std::sqrt(size) : 1; }

}  // namespace

void Scaling::measure(const JacobianView& jacobian) {
  const LinearSystem& system = jacobian.system;
  const std::size_t count = constraint_blocks_.size();
  blocks_ = jacobian.column_blocks;
  row_sums_.assign(system.rows() * count, 0);
  block_sums_.assign(count * count, 0);
  for (Index row = 0; row < system.rows(); ++row) {
    double* sums = &row_sums_[row * count];
    for (std::size_t k = system.row_starts[row]; k < system.row_starts[row + 1]; ++k) {
      sums[blocks_[system.columns[k]]] += std::abs(system.values[k]);
    }
    // A few cells may be in both parts.
    for (std::size_t block = 0; block < 2 && !jacobian.unassembled.rows.empty(); ++block)
      sums[block] = std::max(sums[block], jacobian.unassembled.rows[row][block]);
    double* largest = &block_sums_[blocks_[row] * count];
    for (std::size_t block = 0; block < count; ++block)
      largest[block] = std::max(largest[block], sums[block]);
  }
  ranks_.max(block_sums_);
  weights_.resize(system.rows());
  magnitudes_.clear();
}

void Scaling::equilibrate(const JacobianView& jacobian) {
  measure(jacobian);
  const LinearSystem& system = jacobian.system;
  const std::size_t count = constraint_blocks_.size();
  const auto each_entry = [&](Index row, const auto& use) {
    for (std::size_t k = system.row_starts[row]; k < system.row_starts[row + 1]; ++k) {
      use(system.columns[k], jacobian.values[k]);
    }
  };
  factors_ = jacobian.scales;
  for (Index row = 0; row < system.rows(); ++row) {
    if (system.is_constraint[row] == 0)
      factors_[row] = inverse_root(row_sums_[row * count + blocks_[row]]);
  }
  jacobian.column_halo.fill_ghosts(factors_);
  for (Index row = 0; row < system.rows(); ++row) {
    if (system.is_constraint[row] == 0) continue;
    double schur_diagonal = 0;
    each_entry(row, [&](Index column, double entry) {
      if (system.is_constraint[column] == 0)
        schur_diagonal += std::pow(entry * factors_[column], 2);
    });
    if (!jacobian.unassembled.rows.empty())
      schur_diagonal = std::max(schur_diagonal, jacobian.unassembled.schur_diagonal[row]);
    factors_[row] = inverse_root(schur_diagonal);
  }
  jacobian.column_halo.fill_ghosts(factors_);
  for (Index row = 0; row < system.rows(); ++row) {
    each_entry(row, [&, own = factors_[row]](Index column, double& entry) {
      entry *= own * factors_[column];
    });
  }
  raise_cancelled_sums(system, !jacobian.unassembled.rows.empty());
}

/// The integral of a pressure's gradient against the corner function of a quadratic triangle is
/// zero, but its terms are not, and they leave rounding in the residual. Such an entry is counted
/// as if it were a hundredth of a usual one, whose scaled size is about one.
void Scaling::raise_cancelled_sums(const LinearSystem& system, bool is_split) {
  const std::size_t count = constraint_blocks_.size();
  for (std::size_t block = 0; block < count; ++block) {
    for (Index row = 0; constraint_blocks_[block] && row < system.rows(); ++row) {
      double& sum = row_sums_[row * count + block];
      if (system.is_constraint[row] != 0 || sum >= 1e-6 * block_sums_[blocks_[row] * count + block])
        continue;
      for (std::size_t k = system.row_starts[row]; k < system.row_starts[row + 1]; ++k) {
        const Index column = system.columns[k];
        if (blocks_[column] == block)
          sum = std::max(sum, 0.01 / (factors_[row] * factors_[column]));
      }
      if (is_split && blocks_[row] == 0) sum = std::max(sum, 1e-3 * block_sums_[block]);
    }
  }
}

bool Scaling::update_weights(std::vector<double> magnitudes) {
  // A block that is zero up to rounding error, as the velocity is in a fluid at rest under gravity,
  // is measured against the size at which it would matter in its own equations.
  constexpr double negligible = 1e-6;
  const std::size_t count = magnitudes.size();
  floors_.assign(count, 0);
  for (std::size_t block = 0; block < count; ++block) {
    const double* sums = &block_sums_[block * count];
    for (std::size_t other = 0; other < count && sums[block] > 0; ++other) {
      floors_[block] =
          std::max(floors_[block], negligible * sums[other] * magnitudes[other] / sums[block]);
    }
  }
  std::ranges::transform(magnitudes, floors_, magnitudes.begin(), std::ranges::max);
  if (std::ranges::equal(magnitudes, magnitudes_, [](double now, double before) {
        return std::abs(now - before) <= 0.3 * before;
      })) {
    return false;
  }
  magnitudes_ = std::move(magnitudes);
  constexpr double all_zero = 1e-100;
  for (std::size_t row = 0; row < weights_.size(); ++row) {
    double terms = all_zero;
    for (std::size_t block = 0; block < count; ++block)
      terms += row_sums_[row * count + block] * magnitudes_[block];
    weights_[row] = 1 / terms;
  }
  return true;
}

double Scaling::size_of_change(std::span<const double> change,
                               std::span<const double> least) const {
  std::vector<double> largest(magnitudes_.size());
  for (std::size_t row = 0; row < change.size(); ++row) {
    if (const double size = std::abs(change[row]); size > largest[blocks_[row]]) [[unlikely]]
      largest[blocks_[row]] = size;
  }
  double result = 0;
  for (int block = 0; block < size_of(largest); ++block) {
    if (magnitudes_[block] > (least.empty() ? 0 : 2 * std::max(floors_[block], least[block])) &&
        !constraint_blocks_[block])
      result = std::max(result, largest[block] / magnitudes_[block]);
  }
  return ranks_.max(result);
}

}  // namespace runnel
