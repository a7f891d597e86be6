#include "space/discretisation.hpp"

#include <algorithm>

#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

RefinedMesh placed_mesh(const Physics& physics, const Topology& topology, std::vector<Leaf> leaves,
                        const Communicator& ranks) {
  RefinedMesh mesh(topology, std::move(leaves),
                   physics.cut.with_layers(physics.regions.fields_of_cell), ranks);
  mesh.local.is_axisymmetric = physics.is_axisymmetric;
  ranks.together([&] {
    for (const CellPoint& origin : mesh.local.origins)
      mesh.local.start_positions.push_back(physics.start_position(origin));
  });
  return mesh;
}

}  // namespace

std::size_t room_per_cell(std::span<const Field> fields, int dimension) {
  const CellShape largest = dimension == 2 ? CellShape::quadrilateral : CellShape::hexahedron;
  std::size_t room = 0;
  for (const Field& field : fields)
    room += field.components.size() * function_count(largest, field.space);
  return room;
}

Discretisation::Discretisation(const Physics& equations, const Topology& coarse,
                               std::vector<Leaf> leaves, double start_time,
                               const Communicator& communicator)
    : ranks(communicator),
      physics(equations),
      topology(coarse),
      mesh(placed_mesh(physics, topology, std::move(leaves), ranks)),
      layout(mesh, physics, ranks),
      motion(physics.node_update, mesh.local, start_time, !physics.groups.empty(),
             has_displacement(), ranks) {
  for (Index node = 0; node < mesh.local.node_count() && has_displacement(); ++node)
    first_displacements.push_back(
        layout.at_site(mesh.site_of_node[node], physics.fields[physics.displacement], 0));
  if (!physics.is_axisymmetric) return;
  for (const Vec& position : topology.mesh().positions)
    axis_tolerance = std::max(axis_tolerance, 1e-11 * position.y);
  for (Index node = 0; node < mesh.local.node_count(); ++node) {
    if (mesh.local.start_positions[node].y <= axis_tolerance) axis_nodes.push_back(node);
  }
}

void Discretisation::place(TimeLevel& level) const {
  const std::vector<Vec>& starts = mesh.local.start_positions;
  for (const Index node : motion.displaced_nodes()) {
    for (int axis = 0; axis < mesh.local.dimension; ++axis)
      level.positions[node][axis] = starts[node][axis] + level.values[displacement_at(node) + axis];
  }
  motion.place(instant(level), level.positions);
  if (!has_displacement()) return;
  for (const Index node : motion.placed_nodes()) {
    for (int axis = 0; axis < mesh.local.dimension; ++axis)
      level.values[displacement_at(node) + axis] = level.positions[node][axis] - starts[node][axis];
  }
}

bool Discretisation::is_in_solid(Index node) const {
  return physics.solid_velocity != none && contains(mesh.sites[mesh.site_of_node[node]].fields,
                                                    physics.fields[physics.solid_velocity]);
}

void Discretisation::update_mesh_velocities(State& state) const {
  state.update_mesh_velocities(motion.moving_nodes());
  if (!has_displacement()) return;
  // Use the rate of the displacement: a difference of positions would lose digits when the motion
  // is small.
  state.update_rates();
  for (const Index node : motion.displaced_nodes()) {
    for (int axis = 0; axis < mesh.local.dimension; ++axis)
      state.mesh_velocities[node][axis] = state.rates[displacement_at(node) + axis];
  }
}

Vec Discretisation::wall_velocity(const State& state, Index node) const {
  if (motion.slides(node)) return {};
  const bool is_sampled = !state.wall_velocities.empty() && !motion.follows_unknowns(node);
  return (is_sampled ? state.wall_velocities : state.mesh_velocities)[node];
}

std::size_t Discretisation::kept_place(const Field& field, Index cell) const {
  const std::span kept(physics.kept_fields);
  return cell * room_per_cell(kept, mesh.local.dimension) +
         room_per_cell(kept.first(field.id), mesh.local.dimension);
}

Instant Discretisation::instant(const TimeLevel& level) const {
  return {level.shape_time,
          std::span(level.values).subspan(layout.first_off_mesh(), layout.off_mesh_count())};
}

TimeLevel Discretisation::make_level(double time, double shape_time) const {
  return {time, shape_time, std::vector<double>(layout.size()), mesh.local.start_positions,
          std::vector<double>(cells().size() *
                              room_per_cell(physics.kept_fields, mesh.local.dimension))};
}

Vec Discretisation::position_of(const TimeLevel& level, Index cell, Space space,
                                int function) const {
  const CellShape shape = cells().shapes[cell];
  const auto nodes = cells()[cell];
  if (function < nodal_function_count(shape, space)) return level.positions[nodes[function]];
  const ShapeFunctions map(shape, Space::quadratic, function_point(shape, space, function));
  Vec position;
  for (int k = 0; k < map.size; ++k) position += map.values[k] * level.positions[nodes[k]];
  return position;
}

std::vector<Vec> Discretisation::sample_velocities(const TimeLevel& level,
                                                   const Stencil& stencil) const {
  // Evaluate the present time last, so that a node update that caches its latest solve can reuse it
  // in the step.
  std::vector<std::vector<Vec>> samples(stencil.times.size(), mesh.local.start_positions);
  for (std::size_t k = samples.size(); k-- > 0;)
    motion.place({stencil.times[k], instant(level).unknowns}, samples[k]);
  std::vector<Vec> velocities(mesh.local.start_positions.size());
  for (std::size_t k = 1; k < samples.size(); ++k) {
    for (const Index node : motion.moving_nodes())
      velocities[node] += stencil.weights[k] * (samples[k][node] - samples[0][node]);
  }
  return velocities;
}

void Discretisation::load(const State& state, Index cell, CellState& result) const {
  const TimeLevel& now = state.now();
  result.shape = cells().shapes[cell];
  result.time = now.time;
  result.fields = physics.fields;
  const auto gather = [](std::span<const Index> indices, const auto& from, auto& to) {
    to.resize(indices.size());
    for (std::size_t i = 0; i < indices.size(); ++i) to[i] = from[indices[i]];
  };
  gather(cells()[cell], now.positions, result.positions);
  gather(cells()[cell], state.mesh_velocities, result.mesh_velocities);
  gather(layout.of_cell(cell), now.values, result.values);
}

std::vector<double> Discretisation::magnitudes(std::span<const double> values) const {
  std::vector<double> result(physics.fields.size());
  for (const UnknownGroup& group : physics.groups) result.push_back(group.typical);
  const auto blocks = layout.blocks();
  for (Index value = 0; value < layout.owned(); ++value) {
    // Storing only at a new maximum avoids a loop-carried dependency through memory.
    if (const double size = std::abs(values[value]); size > result[blocks[value]]) [[unlikely]] {
      result[blocks[value]] = size;
    }
  }
  ranks.max(result);
  return result;
}

}  // namespace runnel
