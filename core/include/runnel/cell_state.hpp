#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "runnel/cells.hpp"
#include "runnel/field.hpp"

namespace runnel {

/// The geometry and all fields at one point.
struct PointState {
  double time = 0;
  Vec position;
  Vec mesh_velocity;
  Vec normal;  ///< The outward unit normal, on a face.
  /// The Jacobian determinant of the map from the local coordinates of the cell, or of the face. It
  /// does not include the factor 2 pi y of an axisymmetric case; the weights in
  /// `toolkit/integrals.hpp` do.
  double measure = 0;
  std::vector<double> values;  ///< Indexed by `Field::first_component` + component.
  std::vector<Vec> gradients;

  double value(const Field& field, int component = 0) const {
    return values[field.first_component + component];
  }
  Vec gradient(const Field& field, int component = 0) const {
    return gradients[field.first_component + component];
  }
  Vec vector(const Field& field) const {
    Vec result;
    for (int axis = 0; axis < field.size(); ++axis) result[axis] = value(field, axis);
    return result;
  }
};

/// The geometry and all fields of one cell. Reuse one, and one `PointState`, to avoid allocating.
struct CellState {
  CellShape shape = CellShape::quadrilateral;
  double time = 0;
  std::span<const Field> fields;
  std::vector<Vec> positions;
  std::vector<Vec> mesh_velocities;
  std::vector<double> values;  ///< By field, then component, then basis function.

  /// Evaluates the geometry and all fields at these local coordinates, into `point`.
  void sample(Vec local, PointState& point) const;
  /// Samples one point of `standard_rule(shape)`, which is faster.
  void sample_standard(int number, PointState& point) const;
  /// Samples a fraction `along` of the way down a plane cell's side.
  void sample_side(int side, double along, PointState& point) const;
  /// Samples a point of a side, given in the side's own local coordinates.
  void sample_face(int side, Vec on_side, PointState& point) const;
  /// Samples one point of the side's standard rule, which is faster.
  void sample_face_standard(int side, int number, PointState& point) const;
  /// Where a field starts in `values`.
  Index offset(const Field& field) const;
};

/// The local coordinates of `target` in a cell with these nodes, if it is in or near the cell.
std::optional<Vec> locate_in_cell(CellShape shape, std::span<const Vec> nodes, Vec target);

}  // namespace runnel
