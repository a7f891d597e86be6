#include "assembly/cell_batches.hpp"

#include <algorithm>
#include <map>
#include <numbers>
#include <utility>

#include "runnel/toolkit/block_map.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel {
namespace {

using PerPoint = std::array<Pack, ShapeFunctions::max_size>;

void find_determinants(std::span<const ShapeFunctions> points, const CellBlock& block,
                       PerPoint& result) {
  vectorised([&] {
    for (std::size_t q = 0; q < points.size(); ++q) {
      result[q] = block.dimension == 2
                      ? BlockMap<2>(points[q], points[q].size, block.positions.data()).determinant
                      : BlockMap<3>(points[q], points[q].size, block.positions.data()).determinant;
    }
  });
}

std::vector<Face> all_cells(const Discretisation& space) {
  std::vector<Face> cells(space.cells().size());
  for (Index cell = 0; cell < size_of(cells); ++cell) cells[cell] = {cell, none};
  return cells;
}

/// Per local cell: a number that it shares with the cells on which the same elements act.
std::vector<Index> element_groups(const Discretisation& space) {
  std::vector<Index> groups(space.cells().size());
  for (const std::vector<bool>& region : space.physics.regions.cells_of_element) {
    std::map<std::pair<Index, bool>, Index> split;
    for (Index cell = 0; cell < size_of(groups); ++cell)
      groups[cell] = split
                         .try_emplace({groups[cell], region[space.mesh.local.coarse_cells[cell]]},
                                      size_of(split))
                         .first->second;
  }
  return groups;
}

}  // namespace

CellBatches::CellBatches(const Discretisation& space) : CellBatches(space, all_cells(space)) {}

CellBatches::CellBatches(const Discretisation& space, std::vector<Face> faces) : space_(space) {
  const Cells& cells = space.cells();
  std::vector<bool> moving(space.mesh.local.origins.size());
  for (const Index node : space.motion.moving_nodes()) moving[node] = true;
  const bool is_of_cells = !faces.empty() && faces[0].side == none;
  const std::vector<Index> groups = is_of_cells ? element_groups(space) : std::vector<Index>();
  const auto kind_of = [&](Face face) {
    return std::pair(cells.shapes[face.cell], is_of_cells ? groups[face.cell] : face.side);
  };
  std::ranges::stable_sort(faces, {}, kind_of);

  std::size_t coordinates = 0;
  for (const Face face : faces) {
    if (batches_.empty() || batches_.back().count == Pack::lanes ||
        kind_of({batches_.back().cells[0], batches_.back().side}) != kind_of(face)) {
      batches_.push_back(
          {.shape = cells.shapes[face.cell], .side = face.side, .first_coordinate = coordinates});
      coordinates += batches_.back().coordinates();
      zeros_.resize(std::max(zeros_.size(), batches_.back().coordinates()), 0);
    }
    Batch& batch = batches_.back();
    std::fill(batch.cells.begin() + batch.count++, batch.cells.end(), face.cell);
    for (const Index node : cells[face.cell]) {
      batch.moves = batch.moves || moving[node];
      batch.follows_unknowns = batch.follows_unknowns || space.motion.follows_unknowns(node);
    }
  }
  positions_.resize(coordinates);
  if (space.motion.moves()) mesh_velocities_.resize(coordinates, 0);
  if (space.motion.moves() && !is_of_cells) wall_velocities_.resize(coordinates, 0);
  for (const Batch& batch : batches_)
    pack(
        batch, [&](Index node) { return space.mesh.local.start_positions[node]; }, positions_);
}

template <class VectorAt>
void CellBatches::pack(const Batch& batch, const VectorAt& vector_at,
                       std::vector<Pack>& packs) const {
  Pack* out = &packs[batch.first_coordinate];
  const int nodes = node_count(batch.shape);
  const bool has_z = dimension_of(batch.shape) == 3;
  for (int lane = 0; lane < Pack::lanes; ++lane) {
    const auto cell = space_.cells()[batch.cells[lane]];
    for (int i = 0; i < nodes; ++i) {
      const Vec vector = vector_at(cell[i]);
      out[i].set(lane, vector.x);
      out[nodes + i].set(lane, vector.y);
      if (has_z) out[2 * nodes + i].set(lane, vector.z);
    }
  }
}

void CellBatches::update(const State& state) {
  const std::vector<Vec>& positions = state.now().positions;
  for (const Batch& batch : batches_) {
    if (!batch.moves) continue;
    pack(
        batch, [&](Index node) { return positions[node]; }, positions_);
    pack(
        batch, [&](Index node) { return state.mesh_velocities[node]; }, mesh_velocities_);
    if (batch.side != none)
      pack(
          batch, [&](Index node) { return space_.wall_velocity(state, node); }, wall_velocities_);
  }
}

CellBlock CellBatches::block(const Batch& batch) const {
  const auto part = [&](const std::vector<Pack>& packs, bool is_stored) {
    return is_stored ? std::span(packs).subspan(batch.first_coordinate, batch.coordinates())
                     : std::span(zeros_).first(batch.coordinates());
  };
  return {.shape = batch.shape,
          .dimension = dimension_of(batch.shape),
          .positions = part(positions_, true),
          .mesh_velocities = part(mesh_velocities_, batch.moves),
          .values = {},
          .rates = {},
          .is_axisymmetric = space_.physics.is_axisymmetric,
          .side = batch.side,
          .wall_velocities = part(wall_velocities_, batch.moves && batch.side != none)};
}

std::optional<CellPoint> CellBatches::find_inversion(bool moving_only) const {
  PerPoint inside;
  PerPoint at_nodes;
  for (const Batch& batch : batches_) {
    if (moving_only && !batch.moves) continue;
    const Quadrature& rule = standard_rule(batch.shape);
    const std::vector<Vec>& nodes = reference_cell(batch.shape).nodes;
    find_determinants(standard_functions(batch.shape, Space::quadratic), block(batch), inside);
    find_determinants(functions_at_nodes(batch.shape, Space::quadratic), block(batch), at_nodes);
    for (int lane = 0; lane < batch.count; ++lane) {
      for (std::size_t q = 0; q < rule.size(); ++q) {
        if (!(inside[q][lane] > 0)) return CellPoint{batch.cells[lane], rule[q].local};
      }
      // A corner may be flat, or pinched to a point.
      for (std::size_t node = 0; node < nodes.size(); ++node) {
        if (!(at_nodes[node][lane] > -1e-6 * inside[0][lane]))
          return CellPoint{batch.cells[lane], nodes[node]};
      }
    }
  }
  return {};
}

std::vector<double> CellBatches::basis_integrals(const Field& field) const {
  std::vector<double> integrals(space_.layout.size());
  PerPoint determinants;
  for (const Batch& batch : batches_) {
    const Quadrature& rule = standard_rule(batch.shape);
    const auto functions = standard_functions(batch.shape, field.space);
    const auto geometry = standard_functions(batch.shape, Space::quadratic);
    const CellBlock cells = block(batch);
    find_determinants(geometry, cells, determinants);
    PerPoint sums;
    std::fill_n(sums.begin(), functions[0].size, 0);
    for (std::size_t q = 0; q < rule.size(); ++q) {
      const int nodes = geometry[q].size;
      if (cells.is_axisymmetric)
        determinants[q] *= 2 * std::numbers::pi *
                           BlockMap<2>::interpolate(geometry[q], nodes, &cells.positions[nodes]);
      for (int i = 0; i < functions[q].size; ++i)
        sums[i] += rule[q].weight * functions[q].values[i] * determinants[q];
    }
    for (int lane = 0; lane < batch.count; ++lane) {
      const auto values = space_.layout.of_cell(batch.cells[lane], field);
      for (int i = 0; i < functions[0].size; ++i) integrals[values[i]] += sums[i][lane];
    }
  }
  return integrals;
}

}  // namespace runnel
