#pragma once

#include <array>
#include <functional>
#include <numbers>
#include <span>

#include "runnel/solution.hpp"

namespace runnel {

/// A quadrature point. An integral is the sum, over the points, of `weight` times the integrand.
struct IntegrationPoint : PointState {
  Index cell = none;
  int side = none;  ///< It is `none` inside a cell.
  int number = 0;   ///< Its place in the standard rule of the cell, or of the side.
  double weight = 0;
};

/// The factor that the coordinates put into every integral: 2 pi y if they are axisymmetric, or
/// else 1.
inline double coordinate_weight(const LocalMesh& mesh, Vec position) {
  return mesh.is_axisymmetric ? 2 * std::numbers::pi * position.y : 1;
}

/// Row a is the gradient of a vector field's component a. In an axisymmetric case the third axis is
/// azimuthal, and the hoop terms are included. On the axis, their limits as y goes to 0 are used.
inline std::array<Vec, 3> vector_gradient(const PointState& point, const Field& field,
                                          bool is_axisymmetric) {
  std::array<Vec, 3> rows{};
  for (int a = 0; a < field.size(); ++a) rows[a] = point.gradient(field, a);
  if (!is_axisymmetric) return rows;
  const Vec value = point.vector(field);
  const double radius = point.position.y;
  rows[1].z = radius > 0 ? -value.z / radius : -rows[2].y;
  rows[2].z = radius > 0 ? value.y / radius : rows[1].y;
  return rows;
}

using VisitPoint = std::function<void(const IntegrationPoint&)>;

/// Visits the quadrature points of this rank's cells on which the field exists.
void visit_cell_points(const Solution& solution, const Field& field, const VisitPoint& visit);
/// The same for the cells of a region, which has a flag for each coarse cell.
void visit_region_points(const Solution& solution, const std::vector<bool>& region,
                         const VisitPoint& visit);

/// Visits the quadrature points of some of this rank's faces.
void visit_face_points(const Solution& solution, std::span<const Face> faces,
                       const VisitPoint& visit);

}  // namespace runnel
