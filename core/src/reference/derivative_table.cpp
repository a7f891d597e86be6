#include "reference/derivative_table.hpp"

#include <array>
#include <map>
#include <tuple>

#include "runnel/toolkit/difference.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel {

const std::vector<double>& derivative_table(CellShape shape, Space space, int side) {
  static std::map<std::tuple<CellShape, Space, int>, std::vector<double>> tables;
  std::vector<double>& table = tables[{shape, space, side}];
  if (!table.empty()) return table;

  const ReferenceCell& cell = reference_cell(shape);
  for (const QuadraturePoint& point : standard_rule(side == none ? shape : cell.side_shape)) {
    const Vec local = side == none ? point.local : cell.sides[side].map(point.local);
    const ShapeFunctions functions(shape, space, local);
    // A gradient is at most quadratic in each coordinate, so a central difference with any step is
    // exact.
    std::vector<std::array<Vec, ShapeFunctions::max_size>> second;
    for (const Vec axis : AffineMap().axes)
      second.push_back(central_difference(
          [&](double shift) {
            return ShapeFunctions(shape, space, local + shift * axis).gradients;
          },
          0.5));
    for (int i = 0; i < functions.size; ++i) {
      table.push_back(functions.values[i]);
      for (int k = 0; k < cell.dimension; ++k) table.push_back(functions.gradients[i][k]);
      for (int k = 0; k < cell.dimension; ++k) {
        for (int l = 0; l <= k; ++l) table.push_back(second[k][i][l]);
      }
    }
  }
  return table;
}

}  // namespace runnel
