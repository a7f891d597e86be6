#include "runnel/toolkit/quadrature.hpp"

#include <numbers>
#include <utility>

#include "runnel/reference_cell.hpp"

namespace runnel {
namespace {

Quadrature radon_rule() {
  const double root = std::sqrt(15.0);
  Quadrature rule{{Vec{1.0 / 3, 1.0 / 3}, 9.0 / 80}};
  for (const double sign : {-1.0, 1.0}) {
    const double near = (6 + sign * root) / 21;
    const double far = 1 - 2 * near;
    for (const Vec local : {Vec{near, near}, Vec{far, near}, Vec{near, far}}) {
      rule.push_back({local, (155 + sign * root) / 2400});
    }
  }
  return rule;
}

Quadrature walkington_rule() {
  // The points lie on the lines from the centre to the corners, and to the middles of the edges.
  const ReferenceCell& cell = reference_cell(CellShape::tetrahedron);
  Quadrature rule;
  const auto add = [&](int first_node, int end_node, double reach, double weight) {
    for (int node = first_node; node < end_node; ++node)
      rule.push_back({cell.centre + reach * (cell.nodes[node] - cell.centre), weight});
  };
  add(0, 4, 1 - 4 * 0.31088591926330060980, 0.018781320953002641800);
  add(0, 4, 1 - 4 * 0.092735250310891226402, 0.012248840519393658257);
  add(4, 10, 1 - 4 * 0.045503704125649649492, 0.0070910034628469110730);
  return rule;
}

}  // namespace

Quadrature gauss_rule(int points) {
  Quadrature rule;
  for (int i = 0; i < points; ++i) {
    // Newton's method for a root of the Legendre polynomial, from its asymptotic position.
    long double root = -std::cos(std::numbers::pi * (i + 0.75) / (points + 0.5));
    long double slope = 0;
    for (int iteration = 0; iteration < 8; ++iteration) {
      long double value = root;
      long double lower = 1;
      for (int degree = 2; degree <= points; ++degree) {
        const long double next = ((2 * degree - 1) * root * value - (degree - 1) * lower) / degree;
        lower = value;
        value = next;
      }
      slope = points * (root * value - lower) / (root * root - 1);
      root -= value / slope;
    }
    rule.push_back({{static_cast<double>((1 + root) / 2)},
                    static_cast<double>(1 / ((1 - root * root) * slope * slope))});
  }
  return rule;
}

Quadrature gauss_rule(CellShape shape, int points) {
  const ReferenceCell& cell = reference_cell(shape);
  const Quadrature line = gauss_rule(points);
  Quadrature rule = line;
  for (int axis = 1; axis < cell.dimension; ++axis) {
    const Quadrature layer = std::exchange(rule, {});
    for (const auto& [height, weight] : line) {
      const double width = cell.is_simplex ? 1 - height.x : 1;
      for (const QuadraturePoint& point : layer) {
        rule.push_back({width * point.local, std::pow(width, axis) * point.weight * weight});
        rule.back().local[axis] = height.x;
      }
    }
  }
  return rule;
}

const Quadrature& standard_rule(CellShape shape) {
  static std::array<Quadrature, 5> rules;
  Quadrature& rule = rules[static_cast<std::size_t>(shape)];
  if (!rule.empty()) return rule;
  if (shape == CellShape::triangle) return rule = radon_rule();
  return rule = shape == CellShape::tetrahedron ? walkington_rule() : gauss_rule(shape, 3);
}

}  // namespace runnel
