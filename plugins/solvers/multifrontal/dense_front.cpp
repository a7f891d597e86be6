#include "dense_front.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "dense_product.hpp"

namespace runnel::direct {
namespace {

constexpr int panel_width = 16;

}  // namespace

void DenseFront::reset(Index size) {
  size_ = size;
  packs_per_column_ = (size + Pack::lanes - 1) / Pack::lanes;
  if (packs_.size() < size * packs_per_column_) packs_.resize(size * packs_per_column_);
  std::ranges::fill(all(), 0);
  swept_.assign(size, 0);
}

bool DenseFront::is_safe(Index pivot, bool is_constraint) {
  const double* entries = column(pivot);
  const double size = std::abs(entries[pivot]);
  if (!is_constraint) return size > 1e-8;
  // The update of the remaining matrix is proportional to the square of the pivot's column, divided
  // by the pivot.
  double largest = 0;
  for (Index row = 0; row < size_; ++row)
    largest = std::max(largest, swept_[row] != 0 ? 0 : std::abs(entries[row]));
  return size > std::max(1e-10, 1e-2 * largest * largest);
}

void DenseFront::sweep_panel(Index first, Index end, std::span<const std::uint8_t> is_constraint,
                             bool must) {
  panel_pivots_.clear();
  const std::size_t packs = packs_per_column_;
  for (Index pivot = first; pivot < end; ++pivot) {
    if (is_swept(pivot) ||
        !(must ? column(pivot)[pivot] != 0 : is_safe(pivot, is_constraint[pivot] != 0)))
      continue;
    swept_[pivot] = 1;
    panel_pivots_.push_back(pivot);
    Pack* own = &packs_[pivot * packs];
    const double inverse = 1 / own[pivot / Pack::lanes][pivot % Pack::lanes];
    own[pivot / Pack::lanes].set(pivot % Pack::lanes, -1);
    for (std::size_t i = 0; i < packs; ++i) own[i] = -inverse * own[i];
    // Clearing the pivot's row by a mask, not by a store, keeps the loads that follow fast.
    Pack keep = 1;
    keep.set(pivot % Pack::lanes, 0);
    for (Index other = first; other < end; ++other) {
      if (other == pivot) continue;
      Pack* target = &packs_[other * packs];
      const double factor = target[pivot / Pack::lanes][pivot % Pack::lanes];
      target[pivot / Pack::lanes] *= keep;
      for (std::size_t i = 0; i < packs; ++i) target[i] += factor * own[i];
    }
  }
}

/// Applies the panel's sweeps to the other columns.
void DenseFront::update_rest(Index first, Index end) {
  const int width = end - first;
  pivot_rows_.assign(static_cast<std::size_t>(width) * size_, 0);
  for (Index other = 0; other < size_; ++other) {
    if (other >= first && other < end) continue;
    double* entries = column(other);
    for (const Index pivot : panel_pivots_)
      pivot_rows_[other * width + pivot - first] = std::exchange(entries[pivot], 0);
  }
  for (const auto& [from, to] : {std::pair{0, first}, {end, size_}}) {
    if (to > from)
      add_product(&packs_[first * packs_per_column_], &pivot_rows_[from * width],
                  {static_cast<int>(packs_per_column_), width, to - from},
                  &packs_[from * packs_per_column_]);
  }
}

void DenseFront::sweep(Index first, Index end, std::span<const std::uint8_t> is_constraint,
                       bool must) {
  const Index most = panel_width * (size_ > 1000 ? 4 : size_ > 200 ? 2 : 1);
  while (first < end) {
    const Index panels = (end - first + most - 1) / most;
    const Index next = first + (end - first + panels - 1) / panels;
    vectorised([&] { sweep_panel(first, next, is_constraint, must); });
    if (!panel_pivots_.empty()) update_rest(first, next);
    first = next;
  }
}

}  // namespace runnel::direct
