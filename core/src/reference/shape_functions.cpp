#include "runnel/toolkit/shape_functions.hpp"

#include <bit>
#include <cmath>
#include <optional>
#include <vector>

#include "runnel/toolkit/quadrature.hpp"

namespace runnel {
namespace {

/// A polynomial's value and gradient at one point.
struct Polynomial {
  double value;
  Vec gradient;

  friend Polynomial operator+(Polynomial a, Polynomial b) {
    return {a.value + b.value, a.gradient + b.gradient};
  }
  friend Polynomial operator+(Polynomial a, double b) { return {a.value + b, a.gradient}; }
  friend Polynomial operator*(double a, Polynomial b) { return {a * b.value, a * b.gradient}; }
  friend Polynomial operator*(Polynomial a, Polynomial b) {
    return {a.value * b.value, a.value * b.gradient + b.value * a.gradient};
  }
};

void set(ShapeFunctions& functions, int i, Polynomial polynomial) {
  functions.values[i] = polynomial.value;
  functions.gradients[i] = polynomial.gradient;
}

Polynomial coordinate(Vec local, int axis) { return {local[axis], AffineMap().axes[axis]}; }

/// From the centre of a segment, square or cube to points at which its linear nodal functions are
/// orthogonal.
Vec orthogonal_offset(int dimension, int function) {
  if (dimension == 2) {
    const double radius = std::sqrt(1.0 / 6);
    const double height = radius * std::sqrt(0.75);
    return function == 0 ? Vec{radius, 0} : Vec{-radius / 2, function == 1 ? height : -height};
  }
  constexpr std::array<Vec, 4> signs{{{1, 1, 1}, {-1, -1, 1}, {-1, 1, -1}, {1, -1, -1}}};
  return std::sqrt(1.0 / 12) * (dimension == 1 ? Vec{signs[function].x} : signs[function]);
}

void on_cube(const ReferenceCell& cell, Space space, Vec local, ShapeFunctions& functions) {
  if (space == Space::discontinuous_linear) {
    const double mean = 1.0 / functions.size;
    for (int i = 0; i < functions.size; ++i) {
      const Vec slope = 12 * mean * orthogonal_offset(cell.dimension, i);
      set(functions, i, {mean + dot(slope, local - cell.centre), slope});
    }
    return;
  }
  std::array<std::array<Polynomial, 3>, 3> factors;  // By axis, then for a node at 0, 1/2 and 1.
  for (int axis = 0; axis < cell.dimension; ++axis) {
    const Polynomial x = coordinate(local, axis);
    const Polynomial rest = -1 * x + 1;
    factors[axis] = space == Space::linear
                        ? std::array{rest, rest, x}
                        : std::array{rest * (2 * rest + -1), 4 * x * rest, x * (2 * x + -1)};
  }
  for (int i = 0; i < functions.size; ++i) {
    const auto factor = [&](int axis) {
      return factors[axis][static_cast<int>(2 * cell.nodes[i][axis])];
    };
    Polynomial product = factor(0);
    for (int axis = 1; axis < cell.dimension; ++axis) product = product * factor(axis);
    set(functions, i, product);
  }
}

void on_simplex(const ReferenceCell& cell, Space space, Vec local, ShapeFunctions& functions) {
  const int corners = cell.dimension + 1;
  std::array<Polynomial, 4> barycentric{};
  for (int axis = 0; axis < cell.dimension; ++axis) {
    barycentric[axis + 1] = coordinate(local, axis);
    barycentric[0] = barycentric[0] + barycentric[axis + 1];
  }
  barycentric[0] = -1 * barycentric[0] + 1;
  if (functions.size == corners) {
    for (int i = 0; i < corners; ++i) {
      const int opposite = std::countr_one(cell.sides[i].corners);
      set(functions, i,
          space == Space::linear ? barycentric[i] : -cell.dimension * barycentric[opposite] + 1);
    }
    return;
  }
  const bool has_bubble = functions.size > size_of(cell.nodes);
  const Polynomial bubble = (has_bubble ? 1 : 0) * barycentric[0] * barycentric[1] * barycentric[2];
  for (int i = 0; i < corners; ++i)
    set(functions, i, barycentric[i] * (2 * barycentric[i] + -1) + 3 * bubble);
  for (const auto& [start, end, middle] : cell.edges)
    set(functions, middle, 4 * barycentric[start] * barycentric[end] + -12 * bubble);
  if (has_bubble) set(functions, functions.size - 1, 27 * bubble);
}

struct Tables {
  Tables(CellShape shape, Space space) {
    const ReferenceCell& cell = reference_cell(shape);
    for (const QuadraturePoint& point : standard_rule(shape))
      standard.emplace_back(shape, space, point.local);
    for (const Vec node : cell.nodes) at_nodes.emplace_back(shape, space, node);
    for (std::size_t side = 0; cell.dimension > 1 && side < cell.sides.size(); ++side) {
      for (const QuadraturePoint& point : standard_rule(cell.side_shape))
        on_sides[side].emplace_back(shape, space, cell.sides[side].map(point.local));
    }
  }

  std::vector<ShapeFunctions> standard, at_nodes;
  std::array<std::vector<ShapeFunctions>, 6> on_sides;
};

const Tables& tables_of(CellShape shape, Space space) {
  static std::array<std::array<std::optional<Tables>, 4>, 5> all;
  auto& tables = all[static_cast<std::size_t>(shape)][static_cast<std::size_t>(space)];
  if (!tables) tables.emplace(shape, space);
  return *tables;
}

}  // namespace

Vec function_point(CellShape shape, Space space, int function) {
  const ReferenceCell& cell = reference_cell(shape);
  if (space != Space::discontinuous_linear)
    return function < size_of(cell.nodes) ? cell.nodes[function] : cell.centre;
  return cell.is_simplex ? cell.sides[function].map(reference_cell(cell.side_shape).centre)
                         : cell.centre + orthogonal_offset(cell.dimension, function);
}

ShapeFunctions::ShapeFunctions(CellShape shape, Space space, Vec local)
    : dimension(dimension_of(shape)), size(function_count(shape, space)) {
  const ReferenceCell& cell = reference_cell(shape);
  (cell.is_simplex ? on_simplex : on_cube)(cell, space, local, *this);
}

std::span<const ShapeFunctions> standard_functions(CellShape shape, Space space) {
  return tables_of(shape, space).standard;
}

std::span<const ShapeFunctions> side_functions(CellShape shape, Space space, int side) {
  return tables_of(shape, space).on_sides[side];
}

std::span<const ShapeFunctions> functions_at_nodes(CellShape shape, Space space) {
  return tables_of(shape, space).at_nodes;
}

}  // namespace runnel
