#include "pseudo_solid.hpp"

#include <omp.h>

#include <Eigen/CholmodSupport>
#include <algorithm>
#include <utility>

#include "runnel/error.hpp"
#include "runnel/toolkit/basis.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel {
namespace {

using Matrix = Eigen::SparseMatrix<double>;
using Triplets = std::vector<Eigen::Triplet<double>>;

/// The directions in which each node is free: both, one along the boundary, or none.
std::vector<std::vector<Vec>> freedoms(const CoarseMesh& mesh, bool sliding) {
  std::vector<std::vector<Vec>> result(mesh.positions.size());
  std::vector<int> uses(mesh.positions.size());
  for (const Index node : mesh.cells.nodes) {
    result[node] = {{1, 0}, {0, 1}};
    ++uses[node];
  }
  // A node slides only between faces that are in line and have the same names.
  std::vector<std::vector<const Boundary*>> names(mesh.positions.size());
  for (const Boundary& boundary : mesh.boundaries) {
    for (const Face face : boundary.faces)
      names[mesh.cells.face_nodes(face)[2]].push_back(&boundary);
  }
  std::vector<Index> first_middle(mesh.positions.size(), none);
  const auto restrain = [&](const std::array<Index, 3>& nodes) {
    const Vec chord = mesh.positions[nodes[1]] - mesh.positions[nodes[0]];
    const Vec along = chord / norm(chord);
    const bool straight =
        std::abs(cross_z(along, mesh.positions[nodes[2]] - mesh.positions[nodes[0]])) <
        1e-9 * norm(chord);
    for (const Index node : nodes) {
      std::vector<Vec>& free = result[node];
      if (first_middle[node] == none) {
        first_middle[node] = nodes[2];
        free = {along};
      }
      if (!sliding || !straight || free.empty() || std::abs(cross_z(free[0], along)) > 1e-9 ||
          names[first_middle[node]] != names[nodes[2]]) {
        free.clear();
      }
    }
  };
  for (const auto& pair : mesh.periodic_faces) {
    for (const Face face : pair) ++uses[mesh.cells.face_nodes(face)[2]];
  }
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    for (int side = 0; side < side_count(mesh.cells.shapes[cell]); ++side) {
      const auto nodes = mesh.cells.face_nodes({cell, side});
      if (uses[nodes[2]] == 1) restrain(nodes);
    }
  }
  for (const CurvedFace& curved : mesh.curved_faces) {
    for (const Index node : mesh.cells.face_nodes(curved.face)) result[node].clear();
  }
  return result;
}

/// Per node: the periodic image that it moves with, or itself. It is held unless it has one image,
/// which is free in the same way, and a curve keeps the solid from drifting.
std::vector<Index> tie_images(const CoarseMesh& mesh, std::vector<std::vector<Vec>>& free) {
  std::vector<Index> images(mesh.positions.size(), none);
  const auto tie = [&](Index node, Index image) {
    const bool is_alike = std::ranges::equal(
        free[node], free[image], [](Vec a, Vec b) { return std::abs(cross_z(a, b)) < 1e-9; });
    if (!is_alike || mesh.curved_faces.empty() || (images[node] != none && images[node] != image))
      free[node].clear();
    images[node] = image;
  };
  for (const auto& [one, other] : mesh.periodic_faces) {
    const auto own = mesh.cells.face_nodes(one);
    const auto theirs = mesh.cells.face_nodes(other);
    for (const auto& [k, opposite] : {std::pair{0, 1}, {1, 0}, {2, 2}}) {
      tie(own[k], theirs[opposite]);
      tie(theirs[opposite], own[k]);
    }
  }
  for (Index node = 0; node < size_of(images); ++node) {
    if (images[node] != none && free[images[node]].empty()) free[node].clear();
    if (images[node] == none || images[node] > node || free[node].empty()) images[node] = node;
  }
  return images;
}

/// int stiffness [lambda div d div w + (grad d + grad d^T) : grad w], in plane strain.
void add_cell(const CoarseMesh& mesh, Index cell, const PseudoSolid::Material& material,
              Triplets& entries) {
  const CellShape shape = mesh.cells.shapes[cell];
  const auto nodes = mesh.cells[cell];
  std::vector<Vec> positions;
  for (const Index node : nodes) positions.push_back(mesh.positions[node]);
  const double lambda = 2 * material.poisson_ratio / (1 - 2 * material.poisson_ratio);
  const int size = size_of(nodes);
  Eigen::MatrixXd local = Eigen::MatrixXd::Zero(2L * size, 2L * size);
  double area = 0;
  const Quadrature& rule = standard_rule(shape);
  for (std::size_t q = 0; q < rule.size(); ++q) {
    const Basis& basis = standard_bases(shape, Space::quadratic)[q];
    const Tangents map(basis, positions);
    const double weight = rule[q].weight * std::abs(map.determinant());
    area += weight;
    std::array<Vec, max_basis_size> slopes;
    for (int i = 0; i < size; ++i) slopes[i] = map.gradient(basis.gradients[i]);
    for (int row = 0; row < 2 * size; ++row) {
      for (int column = 0; column < 2 * size; ++column) {
        const Vec test = slopes[row / 2];
        const Vec trial = slopes[column / 2];
        const int a = row % 2;
        const int b = column % 2;
        local(row, column) += weight * (lambda * test[a] * trial[b] + test[b] * trial[a] +
                                        (a == b ? dot(test, trial) : 0));
      }
    }
  }
  const double stiffness = std::pow(area, -material.stiffening);
  for (int row = 0; row < 2 * size; ++row) {
    for (int column = 0; column < 2 * size; ++column) {
      entries.emplace_back(2 * nodes[row / 2] + row % 2, 2 * nodes[column / 2] + column % 2,
                           stiffness * local(row, column));
    }
  }
}

}  // namespace

struct PseudoSolid::System {
  Matrix directions;  ///< From free displacements to all.
  Matrix loads;       ///< From all displacements to the forces on the free ones.
  Eigen::CholmodDecomposition<Matrix> factors;
};

PseudoSolid::PseudoSolid(const CoarseMesh& mesh, Material material)
    : mesh_(mesh), system_(std::make_unique<System>()) {
  const Index size = 2 * size_of(mesh.positions);
  Triplets entries;
  std::vector<std::vector<Vec>> directions = freedoms(mesh, material.sliding);
  const std::vector<Index> leaders = tie_images(mesh, directions);
  std::vector<Index> firsts;  // Per node: its first free displacement.
  Index free = 0;
  for (Index node = 0; node < size_of(leaders); ++node) {
    freedom_.push_back(size_of(directions[node]));
    firsts.push_back(leaders[node] == node ? std::exchange(free, free + freedom_[node])
                                           : firsts[leaders[node]]);
    for (int k = 0; k < freedom_[node]; ++k) {
      for (int axis = 0; axis < 2; ++axis) {
        if (const double part = directions[leaders[node]][k][axis]; part != 0)
          entries.emplace_back(2 * node + axis, firsts[node] + k, part);
      }
    }
  }
  system_->directions.resize(size, free);
  system_->directions.setFromTriplets(entries.begin(), entries.end());

  entries.clear();
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) add_cell(mesh, cell, material, entries);
  Matrix stiffness(size, size);
  stiffness.setFromTriplets(entries.begin(), entries.end());
  system_->loads = Matrix(system_->directions.transpose()) * stiffness;
  cholmod_common& options = system_->factors.cholmod();
  options.print = 0;
  options.nmethods = 1;
  options.method[0].ordering = CHOLMOD_AMD;
  if (free == 0) return;
  // CHOLMOD asks OpenMP for four threads whatever OMP_NUM_THREADS says, and would do so on every
  // rank.
  const int parallel_levels = omp_get_max_active_levels();
  omp_set_max_active_levels(0);
  system_->factors.compute(system_->loads * system_->directions);
  omp_set_max_active_levels(parallel_levels);
  if (system_->factors.info() != Eigen::Success) {
    throw Error(Status::bad_input,
                "the elastic node update finds the mesh degenerate: a cell has no area.");
  }
}

PseudoSolid::~PseudoSolid() = default;

void PseudoSolid::follow(std::span<Vec> positions) const {
  Eigen::VectorXd displacement(2 * size_of(positions));
  for (Index i = 0; i < displacement.size(); ++i)
    displacement[i] = (positions[i / 2] - mesh_.positions[i / 2])[i % 2];
  if (displacement.isZero(0) || system_->loads.rows() == 0) return;
  const Eigen::VectorXd forces = system_->loads * displacement;
  displacement = system_->directions * system_->factors.solve(forces);
  for (Index i = 0; i < displacement.size(); ++i) positions[i / 2][i % 2] -= displacement[i];
}

}  // namespace runnel
