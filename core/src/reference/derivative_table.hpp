#pragma once

#include <vector>

#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {

/// The number of parts that a function has at a point: its value, its local gradient and, if asked
/// for, the second derivatives [k][l] with l <= k.
constexpr int part_count(int dimension, bool with_second_derivatives) {
  return 1 + dimension + (with_second_derivatives ? dimension * (dimension + 1) / 2 : 0);
}

/// All parts of a space's shape functions at the points of the standard rule: by point, then
/// function, then part. `side` is `none` for the rule of the cell itself. The table is made once.
const std::vector<double>& derivative_table(CellShape shape, Space space, int side);

}  // namespace runnel
