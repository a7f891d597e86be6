#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

#include "reference/derivative_table.hpp"
#include "runnel/reference_cell.hpp"
#include "runnel/toolkit/basis.hpp"
#include "runnel/toolkit/quadrature.hpp"
#include "testing.hpp"

using namespace runnel;

namespace {

#define EACH_SHAPE                                                            \
  GENERATE(CellShape::segment, CellShape::triangle, CellShape::quadrilateral, \
           CellShape::tetrahedron, CellShape::hexahedron)

Vec random_point(const ReferenceCell& cell, std::mt19937& engine) {
  while (true) {
    Vec point;
    for (int axis = 0; axis < cell.dimension; ++axis)
      point[axis] = std::uniform_real_distribution()(engine);
    if (cell.distance_outside(point) < 0) return point;
  }
}

}  // namespace

TEST_CASE("the tables of each reference cell agree with its counts, and its sides close it") {
  const ReferenceCell& cell = reference_cell(EACH_SHAPE);
  CHECK(size_of(cell.nodes) == node_count(cell.shape));
  CHECK(size_of(cell.sides) == side_count(cell.shape));
  CHECK(size_of(standard_rule(cell.shape)) == standard_rule_size(cell.shape));
  const int factorial = cell.dimension == 3 ? 6 : cell.dimension;
  CHECK(size_of(cell.symmetries) ==
        factorial * (cell.is_simplex ? cell.dimension + 1 : 1 << cell.dimension));
  for (const auto& symmetry : cell.symmetries) CHECK(std::ranges::count(symmetry.nodes, none) == 0);

  // By the divergence theorem, the flux of the position is the dimension times the volume.
  double flux = 0;
  for (const auto& side : cell.sides) {
    flux += dot(side.normal, side.map.origin - cell.centre) *
            (cell.dimension == 1 ? 1 : reference_cell(cell.side_shape).volume);
    for (const int node : side.nodes) CHECK((cell.corners_of_node[node] & ~side.corners) == 0);
  }
  CHECK(std::abs(flux - cell.dimension * cell.volume) < 1e-15);

  for (int node = 0; cell.dimension == 2 && node < size_of(cell.nodes); ++node)
    CHECK(cell.nodes[node] == local_coordinates(cell.shape, node));
  if (cell.dimension == 3) CHECK_THROWS(Basis(cell.shape, Space::linear, {}));
}

TEST_CASE("the children of a cell fill it once, and none is a mirror image") {
  const ReferenceCell& cell = reference_cell(EACH_SHAPE);
  for (const AffineMap& child : cell.children)
    CHECK(child.determinant() * size_of(cell.children) == 1);
  std::mt19937 engine(1);
  for (int trial = 0; trial < 200; ++trial) {
    const Vec point = random_point(cell, engine);
    REQUIRE(std::ranges::count_if(cell.children, [&](const AffineMap& child) {
              return cell.distance_outside(child.inverse(point)) < 0;
            }) == 1);
  }
}

TEST_CASE("a tetrahedron's descendants do not grow flatter") {
  const ReferenceCell& cell = reference_cell(CellShape::tetrahedron);
  std::mt19937 engine(2);
  for (int trial = 0; trial < 100; ++trial) {
    AffineMap map;
    for (int level = 0; level < 12; ++level) map = map.after(cell.children[engine() % 8]);
    for (const Vec axis : map.axes) REQUIRE(4096 * norm(axis) < 2.5);
  }
}

TEST_CASE("all shape functions are nodal, sum to one and have the right gradients") {
  const CellShape shape = EACH_SHAPE;
  const Space space = GENERATE(Space::linear, Space::quadratic, Space::quadratic_bubble,
                               Space::discontinuous_linear);
  std::mt19937 engine(3);
  const Vec at = random_point(reference_cell(shape), engine);
  const ShapeFunctions functions(shape, space, at);
  double sum = 0;
  double worst = 0;
  for (int i = 0; i < functions.size; ++i) {
    sum += functions.values[i];
    for (int j = 0; j < functions.size; ++j)
      worst = std::max(
          worst, std::abs(ShapeFunctions(shape, space, function_point(shape, space, j)).values[i] -
                          (i == j ? 1 : 0)));
    for (const Vec axis : AffineMap().axes) {
      const Vec step = 1e-6 * axis;
      const double change = ShapeFunctions(shape, space, at + step).values[i] -
                            ShapeFunctions(shape, space, at - step).values[i];
      worst = std::max(worst, std::abs(change - 2 * dot(functions.gradients[i], step)));
    }
  }
  CHECK(worst < 1e-14);
  CHECK(std::abs(sum - 1) < 1e-14);
}

TEST_CASE("the table of derivatives has the second derivatives of a quadratic") {
  const CellShape shape = GENERATE(CellShape::tetrahedron, CellShape::hexahedron);
  const std::vector<double>& table = derivative_table(shape, Space::quadratic, none);
  std::vector<double> sums(part_count(3, true));
  auto entry = table.begin();
  for (const auto [x, y, z] : reference_cell(shape).nodes) {
    for (double& sum : sums)
      sum += *entry++ * (x * x + 3 * x * y + 2 * y * y + 5 * x * z + 6 * y * z + 4 * z * z);
  }
  CHECK(distance({sums.begin() + 4, sums.end()}, {2, 3, 4, 5, 6, 8}) < 1e-12);
}

TEST_CASE("the quadrature rules are exact to degree 5") {
  const ReferenceCell& cell = reference_cell(EACH_SHAPE);
  for (const Quadrature& rule :
       {standard_rule(cell.shape), gauss_rule(cell.shape, 4), gauss_rule(cell.shape, 9)}) {
    for (int number = 0; number < std::pow(6, cell.dimension); ++number) {
      const int a = number % 6;
      const int b = number / 6 % 6;
      const int c = number / 36;
      if (a + b + c > 5) continue;
      double sum = 0;
      for (const auto& [local, weight] : rule)
        sum += weight * std::pow(local.x, a) * std::pow(local.y, b) * std::pow(local.z, c);
      const double exact = cell.is_simplex
                               ? std::tgamma(a + 1) * std::tgamma(b + 1) * std::tgamma(c + 1) /
                                     std::tgamma(a + b + c + cell.dimension + 1)
                               : 1.0 / ((a + 1) * (b + 1) * (c + 1));
      CHECK(std::abs(sum - exact) < 3e-15);
    }
  }
}
