#pragma once

#include <span>

#include "runnel/solution.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel {

/// Calls `visit(face, along, point, length)` at the Gauss points of this rank's `faces`, where
/// `length` is the point's weight in an integral along them.
template <class Visit>
void each_face_point(const Solution& solution, std::span<const Face> faces, const Visit& visit) {
  static const Quadrature rule = gauss_rule(3);
  CellState cell;
  PointState point;
  for (const Face face : faces) {
    solution.load(face.cell, cell);
    for (const QuadraturePoint& gauss : rule) {
      cell.sample_side(face.side, gauss.local.x, point);
      visit(face, gauss.local.x, point, gauss.weight * point.measure);
    }
  }
}

}  // namespace runnel
