#pragma once

#include <array>
#include <span>

#include "runnel/function.hpp"
#include "runnel/toolkit/pack.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {

template <class Number, int Dim>
using SquareMatrix = std::array<std::array<Number, Dim>, Dim>;

/// `slopes[a][k]` is the derivative of x_a with respect to local coordinate k. Row k of the result
/// is the gradient of that coordinate, times the determinant.
template <class Number, int Dim>
SquareMatrix<Number, Dim> map_cofactors(const SquareMatrix<Number, Dim>& slopes) {
  if constexpr (Dim == 2) {
    return {{{slopes[1][1], -slopes[0][1]}, {-slopes[1][0], slopes[0][0]}}};
  } else {
    SquareMatrix<Number, Dim> result;
    for (int k = 0; k < 3; ++k) {
      for (int a = 0; a < 3; ++a) {
        const auto& next = slopes[(a + 1) % 3];
        const auto& last = slopes[(a + 2) % 3];
        result[k][a] =
            next[(k + 1) % 3] * last[(k + 2) % 3] - next[(k + 2) % 3] * last[(k + 1) % 3];
      }
    }
    return result;
  }
}

/// Evaluates an expression in each SIMD lane. `position` has a pack for each axis.
[[gnu::noinline]] inline void evaluate_lanes(const Function& function,
                                             std::span<const Pack> position, double time,
                                             Pack& result) {
  result = function.is_constant() ? function({}) : 0;
  for (int lane = 0; lane < Pack::lanes && !function.is_constant(); ++lane) {
    Arguments at{{}, time};
    for (int axis = 0; axis < size_of(position); ++axis) at.position[axis] = position[axis][lane];
    result.set(lane, function(at));
  }
}

/// The map from local coordinates to space, at one point of each cell of a block. It is for kernels
/// that are written by hand. The loops unroll where `size` is known when compiling.
template <int Dim>
struct BlockMap {
  using Vector = std::array<Pack, Dim>;

  /// `positions` is ordered as in `CellBlock`.
  BlockMap(const ShapeFunctions& geometry, int nodes, const Pack* positions) {
    SquareMatrix<Pack, Dim> slopes;
#pragma GCC unroll 3
    for (int a = 0; a < Dim; ++a)
      slopes[a] = local_gradient(geometry, nodes, positions + a * nodes);
    *this = BlockMap(slopes);
  }
  /// `slopes` is as for `map_cofactors`.
  explicit BlockMap(const SquareMatrix<Pack, Dim>& slopes) {
    cofactors = map_cofactors<Pack, Dim>(slopes);
    determinant = slopes[0][0] * cofactors[0][0];
    for (int k = 1; k < Dim; ++k) determinant += slopes[0][k] * cofactors[k][0];
    inverse_determinant = Pack(1) / determinant;
  }

  /// The sum of `size` coefficients times their functions.
  static Pack interpolate(const ShapeFunctions& functions, int size, const Pack* coefficients) {
    Pack sum = functions.values[0] * coefficients[0];
#pragma GCC unroll 9
    for (int i = 1; i < size; ++i) sum += functions.values[i] * coefficients[i];
    return sum;
  }

  /// The gradient of that sum with respect to the local coordinates.
  static Vector local_gradient(const ShapeFunctions& functions, int size,
                               const Pack* coefficients) {
    Vector sum;
    for (int k = 0; k < Dim; ++k) sum[k] = functions.gradients[0][k] * coefficients[0];
#pragma GCC unroll 9
    for (int i = 1; i < size; ++i) {
      for (int k = 0; k < Dim; ++k) sum[k] += functions.gradients[i][k] * coefficients[i];
    }
    return sum;
  }

  /// Turns a local gradient, which is a `Vector` or a `Vec`, into one with respect to x, y and z.
  template <class Local>
  Vector gradient(const Local& local) const {
    Vector result;
    for (int a = 0; a < Dim; ++a) {
      Pack sum = local[0] * cofactors[0][a];
      for (int k = 1; k < Dim; ++k) sum += local[k] * cofactors[k][a];
      result[a] = sum * inverse_determinant;
    }
    return result;
  }

  /// The vector whose product with the local gradient of w is weight * determinant * flux . grad w.
  Vector local_flux(double weight, const Vector& flux) const {
    Vector local;
    for (int k = 0; k < Dim; ++k) {
      Pack sum = flux[0] * cofactors[k][0];
      for (int a = 1; a < Dim; ++a) sum += flux[a] * cofactors[k][a];
      local[k] = weight * sum;
    }
    return local;
  }

  /// Adds weight * determinant * (source * w + flux . grad w), for each shape function w.
  void add_tested(const ShapeFunctions& functions, int size, double weight, const Pack& source,
                  const Vector& flux, Pack* residual) const {
    const Pack scaled = weight * determinant * source;
    const Vector local = local_flux(weight, flux);
#pragma GCC unroll 9
    for (int i = 0; i < size; ++i) {
      Pack sum = residual[i] + functions.values[i] * scaled;
      for (int k = 0; k < Dim; ++k) sum += functions.gradients[i][k] * local[k];
      residual[i] = sum;
    }
  }

  SquareMatrix<Pack, Dim> cofactors;
  Pack determinant;
  Pack inverse_determinant;
};

}  // namespace runnel
