#include "coarsest_level.hpp"

#include <mpi.h>

#include <algorithm>
#include <cmath>

namespace runnel::multigrid {

CoarsestLevel::CoarsestLevel(const std::vector<Entry>& entries, Index size,
                             const Communicator& ranks)
    : ranks_(ranks), alone_(MPI_Comm_c2f(MPI_COMM_SELF)) {
  const std::vector<Entry> all = joined(ranks.share(entries));
  std::vector<Index> numbers(size, none);
  for (const Entry& entry : all) {
    if (numbers[entry.row] != none) continue;
    numbers[entry.row] = size_of(unknowns_);
    unknowns_.push_back(entry.row);
  }
  std::vector<double> diagonal(unknowns_.size());
  for (const auto& [row, column, value] : all) {
    if (size_of(starts_) == numbers[row]) starts_.push_back(columns_.size());
    if (numbers[column] == none) continue;
    columns_.push_back(numbers[column]);
    values_.push_back(value);
    if (row == column) diagonal[numbers[row]] = std::abs(value);
  }
  starts_.push_back(columns_.size());
  for (const double entry : diagonal) {
    ids_.push_back(size_of(scales_));
    scales_.push_back(entry > 0 ? 1 / std::sqrt(entry) : 1);
    is_constraint_.push_back(entry > 0 ? 0 : 1);
  }
  for (std::size_t row = 0; row < scales_.size(); ++row) {
    for (std::size_t k = starts_[row]; k < starts_[row + 1]; ++k)
      values_[k] *= scales_[row] * scales_[columns_[k]];
  }
  if (unknowns_.empty()) return;
  factors_ = direct::make_multifrontal(
      {size_of(ids_), starts_, columns_, values_, ids_, is_constraint_}, alone_, true);
  // The smoothers alone may still do, and GMRES will tell if they do not.
  if (!factors_->factor()) factors_.reset();
}

void CoarsestLevel::solve(std::vector<double>& vector) {
  ranks_.sum(vector);
  std::vector<double> given(unknowns_.size());
  std::vector<double> found(unknowns_.size());
  for (std::size_t k = 0; k < given.size(); ++k) given[k] = scales_[k] * vector[unknowns_[k]];
  if (factors_) factors_->solve(given, found);
  std::ranges::fill(vector, 0);
  for (std::size_t k = 0; k < given.size(); ++k) vector[unknowns_[k]] = scales_[k] * found[k];
}

}  // namespace runnel::multigrid
