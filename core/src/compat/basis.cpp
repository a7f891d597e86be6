#include "runnel/toolkit/basis.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "runnel/toolkit/quadrature.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {

Vec basis_point(CellShape shape, Space space, int function) {
  return function_point(shape, space, function);
}

Basis::Basis(CellShape shape, Space space, Vec local) : size(basis_size(shape, space)) {
  detail::require_plane_shape(shape);
  const ShapeFunctions functions(shape, space, local);
  std::copy_n(functions.values.begin(), size, values.begin());
  std::copy_n(functions.gradients.begin(), size, gradients.begin());
}

std::span<const Basis> standard_bases(CellShape shape, Space space) {
  detail::require_plane_shape(shape);
  static std::array<std::array<std::vector<Basis>, 4>, 2> tables;
  std::vector<Basis>& bases =
      tables[static_cast<std::size_t>(shape)][static_cast<std::size_t>(space)];
  if (bases.empty()) {
    for (const QuadraturePoint& point : standard_rule(shape))
      bases.emplace_back(shape, space, point.local);
  }
  return bases;
}

}  // namespace runnel
