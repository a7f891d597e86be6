#include "space/slip.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <utility>

#include "runnel/toolkit/quadrature.hpp"

namespace runnel {
namespace {

using Matrix = std::array<Vec, 3>;

Vec vector_at(const SlipSums& sums, int first) {
  return {sums[first], sums[first + 1], sums[first + 2]};
}
Vec area_vector(const SlipSums& sums) { return vector_at(sums, 0); }
double flux(const SlipSums& sums) { return sums[3]; }
Matrix normal_tensor(const SlipSums& sums) {
  return {vector_at(sums, 4), vector_at(sums, 7), vector_at(sums, 10)};
}
Vec target(const SlipSums& sums) { return vector_at(sums, 13); }

Matrix cofactors(const Matrix& rows) {
  return {cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1])};
}
Vec times(const Matrix& rows, Vec vector) {
  return {dot(rows[0], vector), dot(rows[1], vector), dot(rows[2], vector)};
}
double trace(const Matrix& rows) { return rows[0].x + rows[1].y + rows[2].z; }

/// How many directions the normals span, judged by the invariants of the sum of n n^T. For two
/// faces, the first ratio is a quarter of the squared sine of the angle between them.
int rank_of(const Matrix& normal_tensor) {
  constexpr double least_edge = 0.41;    // The squared sine of 40 degrees.
  constexpr double least_corner = 0.05;  // Three faces at right angles give 1/9, and an edge 0.
  const Matrix minors = cofactors(normal_tensor);
  if (trace(minors) <= least_edge / 4 * trace(normal_tensor) * trace(normal_tensor)) return 1;
  return dot(normal_tensor[0], minors[0]) > least_corner * trace(minors) * trace(normal_tensor) ? 3
                                                                                                : 2;
}

/// The component with the largest size, among those allowed; `none` if there are none.
int largest(Vec vector, std::array<bool, 3> is_allowed) {
  constexpr double tie = 1 + 1e-6;  // At 45 degrees, rounding must not make the choice.
  int best = none;
  for (int k = 0; k < 3; ++k) {
    if (is_allowed[k] && (best == none || std::abs(vector[k]) > tie * std::abs(vector[best])))
      best = k;
  }
  return best;
}

double angle_at(const FaceGeometry& face, int node) {
  const ReferenceCell& own = reference_cell(face.shape);
  if (own.dimension == 1) return 1;
  if (node >= corner_count(face.shape))
    return std::popcount(own.corners_of_node[node]) == 2 ? 0.5 : 1;
  const int corners = corner_count(face.shape);
  const Vec next = face[(node + 1) % corners] - face[node];
  const Vec last = face[(node + corners - 1) % corners] - face[node];
  return std::atan2(norm(cross(next, last)), dot(next, last)) / (2 * std::numbers::pi);
}

}  // namespace

SlipShare::SlipShare(const FaceGeometry& face, int node, bool is_axisymmetric)
    : angle(angle_at(face, node)) {
  // On the axis, and at the corners of a triangle, the integral vanishes on a flat face.
  const bool vanishes = is_axisymmetric ? face[node].y <= 1e-9 * face.length()
                                        : face.shape == CellShape::triangle && node < 3;
  Vec integral;
  if (vanishes) {
    integral = face.area_vector(functions_at_nodes(face.shape, Space::quadratic)[node]);
  } else {
    const QuadraturePoint* point = standard_rule(face.shape).data();
    for (const ShapeFunctions& functions : standard_functions(face.shape, Space::quadratic)) {
      const double weight = (point++)->weight * (is_axisymmetric ? face.position(functions).y : 1);
      integral += weight * functions.values[node] * face.area_vector(functions);
    }
  }
  area = norm(integral);
  normal = integral / area;
}

SlipSums SlipShare::sums(double value) const {
  SlipSums result{};
  result[3] = area * value;
  for (int a = 0; a < 3; ++a) {
    result[a] = area * normal[a];
    for (int b = 0; b < 3; ++b) result[4 + 3 * a + b] = angle * normal[a] * normal[b];
    result[13 + a] = angle * normal[a] * value;
  }
  return result;
}

SlipNode::SlipNode(const SlipSums& sums, int dimension, std::array<bool, 3> is_fixed) {
  const std::array<bool, 3> exists{true, true, dimension == 3};
  std::array<bool, 3> is_free{};
  for (int k = 0; k < 3; ++k) is_free[k] = exists[k] && !is_fixed[k];
  Matrix free_part = normal_tensor(sums);
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) free_part[a][b] *= is_free[a] && is_free[b] ? 1 : 0;
  }
  const int rank = trace(free_part) > 0.09 * trace(normal_tensor(sums)) ? rank_of(free_part) : 1;
  if (rank > 1) {
    kind_ = rank == std::ranges::count(is_free, true) ? Kind::corner : Kind::edge;
    determines_ = is_free;
    const Matrix minors = cofactors(free_part);
    if (kind_ == Kind::edge)
      determines_[largest({minors[0].x, minors[1].y, minors[2].z}, exists)] = false;
    return;
  }
  const Vec normal = area_vector(sums);
  const int free = largest(normal, is_free);
  const bool both_can_hold = free != none && std::abs(normal[free]) > 0.3 * norm(normal);
  determines_[both_can_hold ? free : largest(normal, exists)] = true;
}

/// Solves three equations: one from the sums for each determined component, and one that gives each
/// other component its own value.
SlipNode::Rule SlipNode::rule(const SlipSums& sums) const {
  const Matrix normals = normal_tensor(sums);
  Matrix rows = AffineMap().axes;
  Vec right_side;
  bool has_flux_row = kind_ == Kind::corner;
  for (int k = 0; k < 3; ++k) {
    if (!determines_[k]) continue;
    if (!std::exchange(has_flux_row, true)) {
      rows[k] = area_vector(sums);
      right_side[k] = flux(sums);
      continue;
    }
    // The least-squares equation along this axis; on an edge, along the direction across it.
    Vec direction = rows[k];
    if (kind_ == Kind::edge) {
      const Vec along_edge = cofactors(
          normals)[largest({1, 1, 1}, {!determines_[0], !determines_[1], !determines_[2]})];
      direction = cross(along_edge, area_vector(sums));
    }
    rows[k] = times(normals, direction);
    right_side[k] = dot(target(sums), direction);
  }
  const Matrix columns = cofactors(rows);  // Of the inverse, times the determinant.
  const double determinant = dot(rows[0], columns[0]);
  Rule result{};
  for (int k = 0; k < 3; ++k) {
    result.offsets += right_side[k] * columns[k] / determinant;
    for (int component = 0; component < 3; ++component)
      result.weights[component][k] = columns[k][component] / determinant;
  }
  return result;
}

}  // namespace runnel
