#include "assembly/cell_batches.hpp"

#include <algorithm>

#include "runnel/toolkit/pack_map.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel {
namespace {

using Determinants = std::array<Pack, 2 * max_basis_size>;

void find_determinants(std::span<const Basis> points, std::span<const Pack> positions,
                       Determinants& result) {
  vectorised([&] {
    for (std::size_t q = 0; q < points.size(); ++q) {
      result[q] = PackMap(points[q], points[q].size, positions.data()).determinant;
    }
  });
}

/// Where a cell is tested: its quadrature points, then its nodes.
struct TestPoints {
  explicit TestPoints(CellShape shape) {
    for (const QuadraturePoint& point : standard_rule(shape)) locals.push_back(point.local);
    for (int node = 0; node < node_count(shape); ++node)
      locals.push_back(local_coordinates(shape, node));
    for (const Vec local : locals) bases.emplace_back(shape, Space::quadratic, local);
  }
  std::vector<Vec> locals;
  std::vector<Basis> bases;
};

}  // namespace

CellBatches::CellBatches(const Discretisation& space) : space_(space) {
  const Cells& cells = space.cells();
  std::vector<bool> moving(space.mesh.local.origins.size());
  for (const Index node : space.motion.moving_nodes()) moving[node] = true;
  std::size_t coordinates = 0;
  for (const CellShape shape : {CellShape::quadrilateral, CellShape::triangle}) {
    for (Index cell = 0; cell < cells.size(); ++cell) {
      if (cells.shapes[cell] != shape) continue;
      if (batches_.empty() || batches_.back().shape != shape ||
          batches_.back().count == Pack::lanes) {
        batches_.push_back({.shape = shape, .first_coordinate = coordinates});
        coordinates += batches_.back().coordinates();
      }
      Batch& batch = batches_.back();
      std::fill(batch.cells.begin() + batch.count++, batch.cells.end(), cell);
      for (const Index node : cells[cell]) {
        batch.moves = batch.moves || moving[node];
        batch.follows_unknowns = batch.follows_unknowns || space.motion.follows_unknowns(node);
      }
    }
  }
  positions_.resize(coordinates);
  // Batches that stand still share the zeros at the end.
  mesh_velocities_.resize(
      (space.motion.moves() ? coordinates : 0) + std::size_t{2} * max_basis_size, 0);
  for (const Batch& batch : batches_) pack(batch, space.mesh.local.start_positions, positions_);
}

void CellBatches::pack(const Batch& batch, std::span<const Vec> vectors,
                       std::vector<Pack>& packs) const {
  Pack* out = &packs[batch.first_coordinate];
  const int nodes = node_count(batch.shape);
  for (int lane = 0; lane < Pack::lanes; ++lane) {
    const auto cell = space_.cells()[batch.cells[lane]];
    for (int i = 0; i < nodes; ++i) {
      out[i].set(lane, vectors[cell[i]].x);
      out[nodes + i].set(lane, vectors[cell[i]].y);
    }
  }
}

void CellBatches::update(const State& state) {
  for (const Batch& batch : batches_) {
    if (!batch.moves) continue;
    pack(batch, state.now().positions, positions_);
    pack(batch, state.mesh_velocities, mesh_velocities_);
  }
}

std::span<const Pack> CellBatches::positions(const Batch& batch) const {
  return std::span(positions_).subspan(batch.first_coordinate, batch.coordinates());
}

std::span<const Pack> CellBatches::mesh_velocities(const Batch& batch) const {
  const std::span all(mesh_velocities_);
  return batch.moves ? all.subspan(batch.first_coordinate, batch.coordinates())
                     : all.last(batch.coordinates());
}

std::optional<CellPoint> CellBatches::find_inversion(bool moving_only) const {
  static const std::array tests{TestPoints(CellShape::quadrilateral),
                                TestPoints(CellShape::triangle)};
  Determinants determinants;
  for (const Batch& batch : batches_) {
    if (moving_only && !batch.moves) continue;
    const TestPoints& points = tests[static_cast<std::size_t>(batch.shape)];
    find_determinants(points.bases, positions(batch), determinants);
    for (int q = 0; q < size_of(points.locals); ++q) {
      // A corner may be flat, or pinched to a point.
      const double slack = q < standard_rule_size(batch.shape) ? 0 : 1e-6;
      for (int lane = 0; lane < batch.count; ++lane) {
        if (!(determinants[q][lane] > -slack * determinants[0][lane])) {
          return CellPoint{batch.cells[lane], points.locals[q]};
        }
      }
    }
  }
  return {};
}

std::vector<double> CellBatches::basis_integrals(const Field& field) const {
  std::vector<double> integrals(space_.layout.size());
  Determinants determinants;
  for (const Batch& batch : batches_) {
    const Quadrature& rule = standard_rule(batch.shape);
    const auto bases = standard_bases(batch.shape, field.space);
    find_determinants(standard_bases(batch.shape, Space::quadratic), positions(batch),
                      determinants);
    std::array<Pack, max_basis_size> sums{};
    for (std::size_t q = 0; q < rule.size(); ++q) {
      for (int i = 0; i < bases[q].size; ++i)
        sums[i] += rule[q].weight * bases[q].values[i] * determinants[q];
    }
    for (int lane = 0; lane < batch.count; ++lane) {
      const auto values = space_.layout.of_cell(batch.cells[lane], field);
      for (int i = 0; i < bases[0].size; ++i) integrals[values[i]] += sums[i][lane];
    }
  }
  return integrals;
}

}  // namespace runnel
