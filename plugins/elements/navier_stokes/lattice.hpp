#pragma once

#include <array>

#include "runnel/reference_cell.hpp"
#include "runnel/toolkit/pack.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel::flow {

/// Sum factorisation on a quadrilateral or a hexahedron. Its nodes, and the points of its standard
/// rule, are lattices of three along each axis, so one axis can be done at a time. In 3D that is a
/// sixth of the arithmetic.
template <int Dim>
class Lattice {
 public:
  static constexpr int size = Dim == 2 ? 9 : 27;
  /// One number for each point, with the first axis running fastest.
  using Values = std::array<Pack, size>;
  using Gradients = std::array<Values, Dim>;

  explicit Lattice(CellShape shape) {
    const Quadrature& rule = standard_rule(shape);
    for (int k = 0; k < size; ++k) {
      node_at_[place_of(reference_cell(shape).nodes[k])] = k;
      point_at[place_of(rule[k].local)] = k;
    }
    Line points{};
    for (int k = 0; k < 3; ++k) points[k] = rule[point_at[k]].local.x;
    for (int point = 0; point < 3; ++point) {
      for (int k = 0; k < 3; ++k) {
        values_[point][k] = lagrange({0, 0.5, 1}, k, points[point])[0];
        slopes_[point][k] = lagrange(points, k, points[point])[1];
      }
    }
  }

  /// From the nodes, in the cell's order, to the points.
  void interpolate(const Pack* at_nodes, Values& result) const {
#pragma GCC unroll 27
    for (int k = 0; k < size; ++k) result[k] = at_nodes[node_at_[k]];
#pragma GCC unroll 3
    for (int axis = 0; axis < Dim; ++axis) along<false>(axis, values_, result, result);
  }

  /// With respect to the local coordinates.
  void differentiate(const Values& values, Gradients& result) const {
#pragma GCC unroll 3
    for (int axis = 0; axis < Dim; ++axis) along<false>(axis, slopes_, values, result[axis]);
  }

  /// For each node's function w, the sum over the points of source * w + flux . (local gradient of
  /// w). It overwrites the source and the flux.
  void test(Values& source, Gradients& flux, Pack* at_nodes) const {
#pragma GCC unroll 3
    for (int axis = 0; axis < Dim; ++axis) {
      along<true>(axis, slopes_, flux[axis], flux[axis]);
#pragma GCC unroll 27
      for (int k = 0; k < size; ++k) source[k] += flux[axis][k];
    }
#pragma GCC unroll 3
    for (int axis = 0; axis < Dim; ++axis) along<true>(axis, values_, source, source);
#pragma GCC unroll 27
    for (int k = 0; k < size; ++k) at_nodes[node_at_[k]] = source[k];
  }

  std::array<int, size> point_at{};  ///< By place in the lattice: the point's number in the rule.

 private:
  using Line = std::array<double, 3>;
  using Matrix = std::array<Line, 3>;

  static int place_of(Vec local) {
    int place = 0;
    for (int axis = Dim - 1; axis >= 0; --axis)
      place = 3 * place + static_cast<int>(std::lround(2 * local[axis]));
    return place;
  }

  /// The value and the slope at x of the parabola that is 1 at knot k, and 0 at the others.
  static std::array<double, 2> lagrange(const Line& knots, int k, double x) {
    const double one = knots[(k + 1) % 3];
    const double other = knots[(k + 2) % 3];
    const double scale = (knots[k] - one) * (knots[k] - other);
    return {(x - one) * (x - other) / scale, (2 * x - one - other) / scale};
  }

  /// Multiplies each line of the lattice along one axis by a matrix. `to` may be `from`.
  template <bool IsTransposed>
  static void along(int axis, const Matrix& matrix, const Values& from, Values& to) {
    const int stride = axis == 0 ? 1 : axis == 1 ? 3 : 9;
    const auto entry = [&](int i, int j) { return IsTransposed ? matrix[j][i] : matrix[i][j]; };
#pragma GCC unroll 9
    for (int line = 0; line < size / 3; ++line) {
      const int first = line % stride + line / stride * 3 * stride;
      const std::array given{from[first], from[first + stride], from[first + 2 * stride]};
#pragma GCC unroll 3
      for (int i = 0; i < 3; ++i)
        to[first + i * stride] =
            entry(i, 0) * given[0] + entry(i, 1) * given[1] + entry(i, 2) * given[2];
    }
  }

  std::array<int, size> node_at_{};
  Matrix values_{};  ///< By point and node.
  Matrix slopes_{};  ///< By point, of the parabola of each point.
};

}  // namespace runnel::flow
