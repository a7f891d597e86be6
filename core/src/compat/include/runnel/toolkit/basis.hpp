#pragma once

#include <array>
#include <span>
#include <vector>

#include "runnel/cells.hpp"
#include "runnel/field.hpp"

namespace runnel {

inline constexpr int max_basis_size = 9;

constexpr int basis_size(CellShape shape, Space space) {
  switch (space) {
    case Space::linear: return corner_count(shape);
    case Space::quadratic: return node_count(shape);
    case Space::quadratic_bubble: return shape == CellShape::triangle ? 7 : node_count(shape);
    case Space::discontinuous_linear: break;
  }
  return 3;
}

/// How many basis functions belong to the cell's first nodes. The others are the cell's alone.
constexpr int nodal_basis_size(CellShape shape, Space space) {
  if (space == Space::discontinuous_linear) return 0;
  return space == Space::linear ? corner_count(shape) : node_count(shape);
}

/// The local point where a basis function is one and the others are zero.
Vec basis_point(CellShape shape, Space space, int function);

/// All basis functions at one point. `Space::quadratic` also maps the cell.
struct Basis {
  Basis(CellShape shape, Space space, Vec local);

  int size;
  std::array<double, max_basis_size> values{};
  std::array<Vec, max_basis_size> gradients{};  ///< With respect to local coordinates.

  template <class Value>
  Value interpolate(const Value* coefficients) const {
    Value sum{};
    for (int i = 0; i < size; ++i) sum += values[i] * coefficients[i];
    return sum;
  }
};

/// The derivatives of position with respect to each local coordinate, at one point.
struct Tangents {
  Tangents(const Basis& geometry, std::span<const Vec> nodes) {
    for (int i = 1; i < geometry.size; ++i) {
      first += geometry.gradients[i].x * (nodes[i] - nodes[0]);
      second += geometry.gradients[i].y * (nodes[i] - nodes[0]);
    }
  }

  double determinant() const { return cross_z(first, second); }
  /// Turns a gradient with respect to local coordinates into one with respect to x and y.
  Vec gradient(Vec local) const {
    return 1 / determinant() *
           Vec{local.x * second.y - local.y * first.y, local.y * first.x - local.x * second.x};
  }
  /// That of the field with these coefficients.
  Vec gradient(const Basis& basis, const double* coefficients) const {
    Vec local;
    for (int i = 0; i < basis.size; ++i) local += coefficients[i] * basis.gradients[i];
    return gradient(local);
  }

  Vec first;
  Vec second;
};

/// The basis at each point of `standard_rule(shape)`.
std::span<const Basis> standard_bases(CellShape shape, Space space);

/// The weights of a side's start, end and middle at a fraction `along` of it.
constexpr std::array<double, 3> side_weights(double along) {
  return {(1 - along) * (1 - 2 * along), along * (2 * along - 1), 4 * along * (1 - along)};
}

/// d(position)/d(along) on a side with these start, end and middle.
constexpr Vec side_tangent(const std::array<Vec, 3>& nodes, double along) {
  return (4 * along - 3) * nodes[0] + (4 * along - 1) * nodes[1] + (4 - 8 * along) * nodes[2];
}

/// The outward unit normal of an anticlockwise cell's side.
inline Vec outward_normal(Vec tangent) { return Vec{tangent.y, -tangent.x} / norm(tangent); }

}  // namespace runnel
