#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "runnel/toolkit/pack.hpp"
#include "runnel/types.hpp"

namespace runnel::direct {

/// A dense matrix that is eliminated by Gauss-Jordan sweeps, with pivots from its diagonal.
/// With the swept unknowns first, [P B; C D] becomes [P^-1, P^-1 B; -C P^-1, D - C P^-1 B].
class DenseFront {
 public:
  /// Makes it zero.
  void reset(Index size);
  double* column(Index number) {
    return reinterpret_cast<double*>(&packs_[number * packs_per_column_]);
  }
  std::span<double> all() {
    return {reinterpret_cast<double*>(packs_.data()), size_ * packs_per_column_ * Pack::lanes};
  }

  /// Eliminates the unknowns from `first` to `end` whose pivots are numerically safe. With `must`,
  /// it eliminates all whose pivots are not zero. A constraint's pivot is not safe while the
  /// eliminated block would be singular with it, for example because of a constant pressure mode.
  void sweep(Index first, Index end, std::span<const std::uint8_t> is_constraint, bool must);
  bool is_swept(Index number) const { return swept_[number] != 0; }

 private:
  void sweep_panel(Index first, Index end, std::span<const std::uint8_t> is_constraint, bool must);
  bool is_safe(Index pivot, bool is_constraint);
  void update_rest(Index first, Index end);

  Index size_ = 0;
  std::size_t packs_per_column_ = 0;
  std::vector<Pack> packs_;
  std::vector<std::uint8_t> swept_;
  std::vector<Index> panel_pivots_;
  std::vector<double> pivot_rows_;
};

}  // namespace runnel::direct
