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
/// A product of Gauss rules with `points` each way; collapsed, on a triangle or tetrahedron.
Quadrature gauss_rule(CellShape shape, int points);

/// The rule that elements use, which is exact to degree 5: 3 Gauss points each way, Radon's 7
/// points on a triangle, and Walkington's 14 on a tetrahedron.
const Quadrature& standard_rule(CellShape shape);
constexpr int standard_rule_size(CellShape shape) {
  return std::array{9, 7, 3, 14, 27}[static_cast<std::size_t>(shape)];
}

}  // namespace runnel
