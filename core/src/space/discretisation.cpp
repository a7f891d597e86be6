#include "space/discretisation.hpp"

#include <algorithm>

#include "runnel/toolkit/basis.hpp"

namespace runnel {

Discretisation::Discretisation(const Physics& equations, const Topology& coarse,
                               std::vector<Leaf> leaves, double start_time,
                               const Communicator& communicator)
    : ranks(communicator),
      physics(equations),
      topology(coarse),
      mesh(topology, std::move(leaves), ranks),
      layout(mesh, physics, ranks),
      motion(physics.node_update, topology.mesh(), mesh.local, start_time, !physics.groups.empty(),
             ranks) {}

Instant Discretisation::instant(const TimeLevel& level) const {
  return {level.shape_time,
          std::span(level.values).subspan(layout.first_off_mesh(), layout.off_mesh_count())};
}

TimeLevel Discretisation::make_level(double time, double shape_time) const {
  return {time, shape_time, std::vector<double>(layout.size()), mesh.local.start_positions};
}

Vec Discretisation::position_of(const TimeLevel& level, Index cell, Space space,
                                int function) const {
  const CellShape shape = cells().shapes[cell];
  const auto nodes = cells()[cell];
  if (function < nodal_basis_size(shape, space)) return level.positions[nodes[function]];
  const Basis map(shape, Space::quadratic, basis_point(shape, space, function));
  Vec position;
  for (int k = 0; k < map.size; ++k) position += map.values[k] * level.positions[nodes[k]];
  return position;
}

std::vector<Vec> Discretisation::sample_velocities(const TimeLevel& level,
                                                   const Stencil& stencil) const {
  // The present comes last, so that a node update that keeps its latest solve has it for the step.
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
  result.positions.clear();
  result.mesh_velocities.clear();
  result.values.clear();
  for (const Index node : cells()[cell]) {
    result.positions.push_back(now.positions[node]);
    result.mesh_velocities.push_back(state.mesh_velocities[node]);
  }
  for (const Index value : layout.of_cell(cell)) result.values.push_back(now.values[value]);
}

std::vector<double> Discretisation::magnitudes(std::span<const double> values) const {
  std::vector<double> result(physics.fields.size());
  for (const UnknownGroup& group : physics.groups) result.push_back(group.typical);
  const auto blocks = layout.blocks();
  for (Index value = 0; value < layout.owned(); ++value) {
    // A store only on a new record keeps the loop free of a dependency through memory.
    if (const double size = std::abs(values[value]); size > result[blocks[value]]) [[unlikely]] {
      result[blocks[value]] = size;
    }
  }
  ranks.max(result);
  return result;
}

}  // namespace runnel
