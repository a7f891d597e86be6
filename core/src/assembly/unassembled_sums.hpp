#pragma once

#include <array>
#include <vector>

namespace runnel {

/// What scaling needs to know of the entries that are only in a `SplitMatrix`. Both are by row.
struct UnassembledSums {
  /// The sums of their sizes, in the first two blocks of columns.
  std::vector<std::array<double, 2>> rows;
  /// In a constraint's row: the sum of their squares, each over its column's sum.
  std::vector<double> schur_diagonal;
};

}  // namespace runnel
