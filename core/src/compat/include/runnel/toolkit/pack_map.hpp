#pragma once

#include <array>

#include "runnel/function.hpp"
#include "runnel/toolkit/basis.hpp"
#include "runnel/toolkit/pack.hpp"

namespace runnel {

/// A vector in the plane, in each lane.
using PackVec = std::array<Pack, 2>;

/// The sum of `size` coefficients times their basis functions.
inline Pack interpolate(const Basis& basis, int size, const Pack* coefficients) {
  Pack sum = basis.values[0] * coefficients[0];
#pragma GCC unroll 8
  for (int i = 1; i < size; ++i) sum += basis.values[i] * coefficients[i];
  return sum;
}

/// The same for a vector whose coefficients are stored by axis.
inline PackVec interpolate_vector(const Basis& basis, int size, const Pack* coefficients) {
  return {interpolate(basis, size, coefficients), interpolate(basis, size, coefficients + size)};
}

/// The gradient of that sum with respect to local coordinates.
inline PackVec local_gradient(const Basis& basis, int size, const Pack* coefficients) {
  Pack first = basis.gradients[0].x * coefficients[0];
  Pack second = basis.gradients[0].y * coefficients[0];
#pragma GCC unroll 8
  for (int i = 1; i < size; ++i) {
    first += basis.gradients[i].x * coefficients[i];
    second += basis.gradients[i].y * coefficients[i];
  }
  return {first, second};
}

/// The map from local coordinates to the plane, at one point of each cell of a block.
struct PackMap {
  PackMap(const Basis& geometry, int nodes, const Pack* positions)
      : dx(local_gradient(geometry, nodes, positions)),
        dy(local_gradient(geometry, nodes, positions + nodes)),
        determinant(dx[0] * dy[1] - dx[1] * dy[0]),
        inverse_determinant(Pack(1) / determinant) {}

  /// Turns a gradient with respect to local coordinates into one with respect to x and y.
  template <class Number>
  PackVec gradient(const Number& first, const Number& second) const {
    return {(first * dy[1] - second * dy[0]) * inverse_determinant,
            (second * dx[0] - first * dx[1]) * inverse_determinant};
  }
  PackVec gradient(const Basis& basis, int size, const Pack* coefficients) const {
    const PackVec local = local_gradient(basis, size, coefficients);
    return gradient(local[0], local[1]);
  }

  /// Adds weight * determinant * (source * w + flux . grad w) for each basis function w.
  void add_tested(const Basis& basis, int size, double weight, const Pack& source,
                  const PackVec& flux, Pack* residual) const {
    const Pack scaled = weight * determinant * source;
    const Pack first = weight * (flux[0] * dy[1] - flux[1] * dx[1]);
    const Pack second = weight * (flux[1] * dx[0] - flux[0] * dy[0]);
#pragma GCC unroll 9
    for (int i = 0; i < size; ++i) {
      residual[i] = residual[i] + basis.values[i] * scaled + basis.gradients[i].x * first +
                    basis.gradients[i].y * second;
    }
  }

  PackVec dx;  ///< The local gradient of x.
  PackVec dy;
  Pack determinant;
  Pack inverse_determinant;
};

/// An expression in x, y and t, in each lane.
inline Pack evaluate(const Function& function, const PackVec& position, double time) {
  if (function.is_constant()) return function({});
  Pack result = 0;
  for (int lane = 0; lane < Pack::lanes; ++lane) {
    result.set(lane, function({{position[0][lane], position[1][lane]}, time}));
  }
  return result;
}

}  // namespace runnel
