#include "runnel/cell_state.hpp"

#include <algorithm>
#include <optional>

#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

/// A quick test, with a margin for sides that bulge past their nodes.
bool near_box(std::span<const Vec> nodes, int dimension, Vec target) {
  for (int axis = 0; axis < dimension; ++axis) {
    double low = nodes[0][axis];
    double high = low;
    for (const Vec& node : nodes) {
      low = std::min(low, node[axis]);
      high = std::max(high, node[axis]);
    }
    const double margin = 0.3 * (high - low);
    if (target[axis] < low - margin || target[axis] > high + margin) return false;
  }
  return true;
}

/// `side` is `none` for a point inside the cell.
template <class FunctionsOf>
void sample_with(const CellState& cell, int side, const FunctionsOf& functions_of,
                 PointState& point) {
  const ShapeFunctions& geometry = functions_of(Space::quadratic);
  const CellMap map(geometry, cell.positions);
  point.time = cell.time;
  point.position = geometry.interpolate(cell.positions.data());
  point.mesh_velocity = geometry.interpolate(cell.mesh_velocities.data());
  point.normal = {};
  point.measure = map.determinant();
  if (side != none) {
    const Vec area = map.area_vector(reference_cell(cell.shape).sides[side].normal);
    point.measure = norm(area);
    point.normal = area / point.measure;
  }
  point.values.clear();
  point.gradients.clear();
  const double* coefficients = cell.values.data();
  const auto add = [&](const Field& field, const ShapeFunctions& functions) {
    for (int component = 0; component < field.size(); ++component, coefficients += functions.size) {
      point.values.push_back(functions.interpolate(coefficients));
      point.gradients.push_back(map.gradient(functions, coefficients));
    }
  };
  for (const Field& field : cell.fields) {
    if (function_count(cell.shape, field.space) == geometry.size) {
      add(field, geometry);
    } else {
      add(field, functions_of(field.space));
    }
  }
}

}  // namespace

void CellState::sample(Vec local, PointState& point) const {
  sample_with(
      *this, none, [&](Space space) { return ShapeFunctions(shape, space, local); }, point);
}

void CellState::sample_standard(int number, PointState& point) const {
  sample_with(
      *this, none, [&](Space space) -> auto& { return standard_functions(shape, space)[number]; },
      point);
}

void CellState::sample_side(int side, double along, PointState& point) const {
  detail::require_plane_shape(shape);
  sample_face(side, {along}, point);
}

void CellState::sample_face(int side, Vec on_side, PointState& point) const {
  const Vec local = reference_cell(shape).sides[side].map(on_side);
  sample_with(
      *this, side, [&](Space space) { return ShapeFunctions(shape, space, local); }, point);
}

void CellState::sample_face_standard(int side, int number, PointState& point) const {
  sample_with(
      *this, side, [&](Space space) -> auto& { return side_functions(shape, space, side)[number]; },
      point);
}

Index CellState::offset(const Field& field) const {
  Index result = 0;
  for (const Field& earlier : fields.first(field.id)) {
    result += earlier.size() * function_count(shape, earlier.space);
  }
  return result;
}

std::optional<Vec> locate_in_cell(CellShape shape, std::span<const Vec> nodes, Vec target) {
  if (!near_box(nodes, dimension_of(shape), target)) return {};
  constexpr double converged = 1e-9;  // Newton's next error is the square of this.
  Vec local = reference_cell(shape).centre;
  for (int iteration = 0; iteration < 30; ++iteration) {
    const ShapeFunctions geometry(shape, Space::quadratic, local);
    const CellMap map(geometry, nodes);
    Vec miss = target - nodes[0];
    for (int i = 1; i < geometry.size; ++i) miss -= geometry.values[i] * (nodes[i] - nodes[0]);
    const Vec step = map.local_change(miss);
    local += step / std::max(1.0, norm(step));
    if (norm(step) < converged) return local;
  }
  return {};
}

}  // namespace runnel
