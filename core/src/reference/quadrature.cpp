#include "runnel/toolkit/quadrature.hpp"

#include <numbers>

namespace runnel {
namespace {

Quadrature radon_rule() {
  const double root = std::sqrt(15.0);
  Quadrature rule{{local_centre(CellShape::triangle), 9.0 / 80}};
  for (const double sign : {-1.0, 1.0}) {
    const double near = (6 + sign * root) / 21;
    const double far = 1 - 2 * near;
    for (const Vec local : {Vec{near, near}, Vec{far, near}, Vec{near, far}}) {
      rule.push_back({local, (155 + sign * root) / 2400});
    }
  }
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
  const Quadrature line = gauss_rule(points);
  Quadrature rule;
  for (const QuadraturePoint& second : line) {
    const double width = shape == CellShape::triangle ? 1 - second.local.x : 1;
    for (const QuadraturePoint& first : line) {
      rule.push_back(
          {{width * first.local.x, second.local.x}, width * first.weight * second.weight});
    }
  }
  return rule;
}

const Quadrature& standard_rule(CellShape shape) {
  static const Quadrature square = gauss_rule(CellShape::quadrilateral, 3);
  static const Quadrature triangle = radon_rule();
  return shape == CellShape::triangle ? triangle : square;
}

}  // namespace runnel
