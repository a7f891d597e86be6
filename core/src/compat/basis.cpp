#include "runnel/toolkit/basis.hpp"

#include "runnel/toolkit/quadrature.hpp"

namespace runnel {
namespace {

/// A polynomial's value and gradient at one point.
struct Term {
  double value;
  Vec gradient;

  friend Term operator+(Term a, Term b) { return {a.value + b.value, a.gradient + b.gradient}; }
  friend Term operator+(Term a, double b) { return {a.value + b, a.gradient}; }
  friend Term operator*(double a, Term b) { return {a * b.value, a * b.gradient}; }
  friend Term operator*(Term a, Term b) {
    return {a.value * b.value, a.value * b.gradient + b.value * a.gradient};
  }
};
using Terms = std::array<Term, max_basis_size>;

/// From the square's centre to three points that make its linear nodal basis orthogonal.
Vec orthogonal_offset(int function) {
  const double radius = std::sqrt(1.0 / 6);
  const double height = radius * std::sqrt(0.75);
  return function == 0 ? Vec{radius, 0} : Vec{-radius / 2, function == 1 ? height : -height};
}

Terms on_square(Space space, Term x, Term y) {
  const Term left = -1 * x + 1;
  const Term below = -1 * y + 1;
  if (space == Space::linear) return {left * below, x * below, x * y, left * y};
  if (space == Space::discontinuous_linear) {
    Terms terms{};
    for (int i = 0; i < 3; ++i) {
      const Vec slope = 4 * orthogonal_offset(i);
      terms[i] = slope.x * (x + -0.5) + slope.y * (y + -0.5) + 1.0 / 3;
    }
    return terms;
  }
  const std::array<Term, 3> a{left * (2 * left + -1), x * (2 * x + -1), 4 * x * left};
  const std::array<Term, 3> b{below * (2 * below + -1), y * (2 * y + -1), 4 * y * below};
  return {a[0] * b[0], a[1] * b[0], a[1] * b[1], a[0] * b[1], a[2] * b[0],
          a[1] * b[2], a[2] * b[1], a[0] * b[2], a[2] * b[2]};
}

Terms on_triangle(Space space, Term x, Term y) {
  const std::array<Term, 3> corner{-1 * (x + y) + 1, x, y};
  if (space == Space::linear) return {corner[0], corner[1], corner[2]};
  if (space == Space::discontinuous_linear) {
    return {-2 * corner[2] + 1, -2 * corner[0] + 1, -2 * corner[1] + 1};
  }
  const Term bubble = (space == Space::quadratic_bubble ? 1 : 0) * corner[0] * x * y;
  Terms terms{};
  for (int i = 0; i < 3; ++i) {
    terms[i] = corner[i] * (2 * corner[i] + -1) + 3 * bubble;
    terms[3 + i] = 4 * corner[i] * corner[(i + 1) % 3] + -12 * bubble;
  }
  terms[6] = 27 * bubble;
  return terms;
}

}  // namespace

Vec basis_point(CellShape shape, Space space, int function) {
  if (space == Space::discontinuous_linear) {
    return shape == CellShape::triangle ? point_on_side(shape, function, 0.5)
                                        : local_centre(shape) + orthogonal_offset(function);
  }
  return function < node_count(shape) ? local_coordinates(shape, function) : local_centre(shape);
}

Basis::Basis(CellShape shape, Space space, Vec local) : size(basis_size(shape, space)) {
  const Term x{local.x, {1, 0}};
  const Term y{local.y, {0, 1}};
  const Terms terms =
      shape == CellShape::triangle ? on_triangle(space, x, y) : on_square(space, x, y);
  for (int i = 0; i < size; ++i) {
    values[i] = terms[i].value;
    gradients[i] = terms[i].gradient;
  }
}

std::span<const Basis> standard_bases(CellShape shape, Space space) {
  static const auto tables = [] {
    std::array<std::array<std::vector<Basis>, 4>, 2> result;
    for (std::size_t i = 0; i < result.size(); ++i) {
      for (std::size_t j = 0; j < result[i].size(); ++j) {
        for (const QuadraturePoint& point : standard_rule(static_cast<CellShape>(i))) {
          result[i][j].emplace_back(static_cast<CellShape>(i), static_cast<Space>(j), point.local);
        }
      }
    }
    return result;
  }();
  return tables[static_cast<std::size_t>(shape)][static_cast<std::size_t>(space)];
}

}  // namespace runnel
