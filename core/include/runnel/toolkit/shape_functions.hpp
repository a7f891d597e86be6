#pragma once

#include <array>
#include <span>

#include "runnel/field.hpp"
#include "runnel/reference_cell.hpp"

namespace runnel {

/// How many shape functions a space has on a cell.
constexpr int function_count(CellShape shape, Space space) {
  if (space == Space::discontinuous_linear) return dimension_of(shape) + 1;
  if (space == Space::linear) return corner_count(shape);
  return node_count(shape) +
         (space == Space::quadratic_bubble && shape == CellShape::triangle ? 1 : 0);
}

/// How many of the shape functions belong to nodes, which are the cell's first nodes. The other
/// functions are not shared with neighbouring cells.
constexpr int nodal_function_count(CellShape shape, Space space) {
  if (space == Space::discontinuous_linear) return 0;
  return space == Space::linear ? corner_count(shape) : node_count(shape);
}

/// The local point at which one shape function is 1, and the others are 0.
Vec function_point(CellShape shape, Space space, int function);

/// All the shape functions of a space at one local point. `Space::quadratic` also maps the cell.
struct ShapeFunctions {
  static constexpr int max_size = 27;

  ShapeFunctions(CellShape shape, Space space, Vec local);

  /// The sum of `size` coefficients times their functions.
  template <class Value>
  Value interpolate(const Value* coefficients) const {
    Value sum{};
    for (int i = 0; i < size; ++i) sum += values[i] * coefficients[i];
    return sum;
  }

  int dimension;
  int size;
  std::array<double, max_size> values;
  std::array<Vec, max_size> gradients;  ///< With respect to the local coordinates.
};

// These tables are made once, and last as long as the program.

/// At each point of `standard_rule(shape)`.
std::span<const ShapeFunctions> standard_functions(CellShape shape, Space space);
/// At each point of the side's own standard rule.
std::span<const ShapeFunctions> side_functions(CellShape shape, Space space, int side);
/// At each node.
std::span<const ShapeFunctions> functions_at_nodes(CellShape shape, Space space);

/// The derivative of the map from local coordinates to space, at one point of a cell.
class CellMap {
 public:
  /// `geometry` holds the quadratic functions at the point, and `nodes` the cell's positions.
  CellMap(const ShapeFunctions& geometry, std::span<const Vec> nodes) {
    std::array<Vec, 3> tangents{};
    for (int i = 1; i < geometry.size; ++i) {
      const Vec offset = nodes[i] - nodes[0];
      tangents[0] += geometry.gradients[i].x * offset;
      tangents[1] += geometry.gradients[i].y * offset;
      if (geometry.dimension == 3) tangents[2] += geometry.gradients[i].z * offset;
    }
    if (geometry.dimension == 2) tangents[2] = {0, 0, 1};
    cofactors_ = {cross(tangents[1], tangents[2]), cross(tangents[2], tangents[0]),
                  cross(tangents[0], tangents[1])};
    determinant_ = dot(tangents[0], cofactors_[0]);
  }

  double determinant() const { return determinant_; }
  /// The outward normal times the element of area, given that of the reference cell's side.
  Vec area_vector(Vec normal) const {
    return normal.x * cofactors_[0] + normal.y * cofactors_[1] + normal.z * cofactors_[2];
  }
  /// Turns a gradient with respect to the local coordinates into one with respect to x, y and z.
  Vec gradient(Vec local) const { return 1 / determinant_ * area_vector(local); }
  /// The gradient of the field that has these coefficients.
  Vec gradient(const ShapeFunctions& functions, const double* coefficients) const {
    Vec local;
    for (int i = 0; i < functions.size; ++i) local += coefficients[i] * functions.gradients[i];
    return gradient(local);
  }
  /// The change of the local coordinates that gives a small change of position.
  Vec local_change(Vec change) const {
    return Vec{dot(change, cofactors_[0]), dot(change, cofactors_[1]), dot(change, cofactors_[2])} /
           determinant_;
  }

 private:
  std::array<Vec, 3> cofactors_;
  double determinant_;
};

}  // namespace runnel
