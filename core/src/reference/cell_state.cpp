#include "runnel/cell_state.hpp"

#include <algorithm>

#include "runnel/toolkit/basis.hpp"

namespace runnel {
namespace {

/// Cheap, and generous enough for a side that bulges past its nodes.
bool near_box(std::span<const Vec> nodes, Vec target) {
  for (int axis = 0; axis < 2; ++axis) {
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

template <class BasisOf>
void sample_with(const CellState& cell, const BasisOf& basis_of, PointState& point) {
  const Basis& geometry = basis_of(Space::quadratic);
  const Tangents map(geometry, cell.positions);
  point.time = cell.time;
  point.position = geometry.interpolate(cell.positions.data());
  point.mesh_velocity = geometry.interpolate(cell.mesh_velocities.data());
  point.normal = {};
  point.measure = map.determinant();
  point.values.clear();
  point.gradients.clear();
  const double* coefficients = cell.values.data();
  for (const Field& field : cell.fields) {
    const Basis& basis = basis_of(field.space);
    for (int component = 0; component < field.size(); ++component, coefficients += basis.size) {
      point.values.push_back(basis.interpolate(coefficients));
      point.gradients.push_back(map.gradient(basis, coefficients));
    }
  }
}

}  // namespace

void CellState::sample(Vec local, PointState& point) const {
  sample_with(
      *this, [&](Space space) { return Basis(shape, space, local); }, point);
}

void CellState::sample_standard(int number, PointState& point) const {
  sample_with(
      *this, [&](Space space) -> const Basis& { return standard_bases(shape, space)[number]; },
      point);
}

void CellState::sample_side(int side, double along, PointState& point) const {
  sample(point_on_side(shape, side, along), point);
  const auto [start, end, middle] = side_nodes(shape, side);
  const Vec tangent = side_tangent({positions[start], positions[end], positions[middle]}, along);
  point.normal = outward_normal(tangent);
  point.measure = norm(tangent);
}

Index CellState::offset(const Field& field) const {
  Index result = 0;
  for (const Field& earlier : fields.first(field.id)) {
    result += earlier.size() * basis_size(shape, earlier.space);
  }
  return result;
}

std::optional<Vec> locate_in_cell(CellShape shape, std::span<const Vec> nodes, Vec target) {
  if (!near_box(nodes, target)) return {};
  constexpr double converged = 1e-9;  // Newton's next error is the square of this.
  Vec local = local_centre(shape);
  for (int iteration = 0; iteration < 30; ++iteration) {
    const Basis geometry(shape, Space::quadratic, local);
    const Tangents map(geometry, nodes);
    Vec miss = target - nodes[0];
    for (int i = 1; i < geometry.size; ++i) miss -= geometry.values[i] * (nodes[i] - nodes[0]);
    const Vec step = Vec{cross_z(miss, map.second), cross_z(map.first, miss)} / map.determinant();
    local += step / std::max(1.0, norm(step));
    if (norm(step) < converged) return local;
  }
  return {};
}

}  // namespace runnel
