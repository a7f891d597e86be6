#include "runnel/toolkit/basis.hpp"

#include <cmath>

#include "runnel/toolkit/quadrature.hpp"
#include "testing.hpp"

using namespace runnel;

TEST_CASE("every basis is nodal, sums to one and has the right gradients") {
  const CellShape shape = GENERATE(CellShape::quadrilateral, CellShape::triangle);
  const Space space = GENERATE(Space::linear, Space::quadratic, Space::quadratic_bubble,
                               Space::discontinuous_linear);
  const Vec at{0.21, 0.37};
  const Basis basis(shape, space, at);
  double sum = 0;
  for (int i = 0; i < basis.size; ++i) {
    sum += basis.values[i];
    for (int j = 0; j < basis.size; ++j) {
      CHECK(std::abs(Basis(shape, space, basis_point(shape, space, j)).values[i] -
                     (i == j ? 1 : 0)) < 1e-14);
    }
    for (const Vec step : {Vec{1e-5, 0}, Vec{0, 1e-5}}) {
      const double change =
          Basis(shape, space, at + step).values[i] - Basis(shape, space, at - step).values[i];
      CHECK(std::abs(change - 2 * dot(basis.gradients[i], step)) < 1e-13);
    }
  }
  CHECK(std::abs(sum - 1) < 1e-14);
}

TEST_CASE("the quadrature rules are exact to degree 5") {
  const CellShape shape = GENERATE(CellShape::quadrilateral, CellShape::triangle);
  for (const Quadrature& rule :
       {standard_rule(shape), gauss_rule(shape, 4), gauss_rule(shape, 12)}) {
    for (int a = 0; a <= 5; ++a) {
      for (int b = 0; a + b <= 5; ++b) {
        double sum = 0;
        for (const auto& [local, weight] : rule)
          sum += weight * std::pow(local.x, a) * std::pow(local.y, b);
        const double exact = shape == CellShape::triangle
                                 ? std::tgamma(a + 1) * std::tgamma(b + 1) / std::tgamma(a + b + 3)
                                 : 1.0 / ((a + 1) * (b + 1));
        CHECK(std::abs(sum - exact) < 1e-15);
      }
    }
  }
}
