#pragma once

#include <vector>

#include "runnel/cells.hpp"

namespace runnel {

struct QuadraturePoint {
  Vec local;
  double weight = 0;
};
using Quadrature = std::vector<QuadraturePoint>;

/// The Gauss rule on [0, 1], in `local.x`.
Quadrature gauss_rule(int points);
/// A product of Gauss rules with `points` each way; collapsed, on a triangle.
Quadrature gauss_rule(CellShape shape, int points);

/// The rule that elements use, exact to degree 5: 3 by 3 Gauss points, or Radon's 7.
const Quadrature& standard_rule(CellShape shape);
constexpr int standard_rule_size(CellShape shape) { return shape == CellShape::triangle ? 7 : 9; }

}  // namespace runnel
