#include "pseudo_solid.hpp"

#include <omp.h>

#include <Eigen/CholmodSupport>
#include <algorithm>
#include <utility>

#include "freedoms.hpp"
#include "runnel/error.hpp"
#include "runnel/toolkit/quadrature.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

using Matrix = Eigen::SparseMatrix<double>;
using Triplets = std::vector<Eigen::Triplet<double>>;

/// int stiffness [lambda div d div w + (grad d + grad d^T) : grad w]; in the plane, in plane
/// strain.
void add_cell(const CoarseMesh& mesh, Index cell, const PseudoSolid::Material& material,
              Triplets& entries) {
  const CellShape shape = mesh.cells.shapes[cell];
  const auto nodes = mesh.cells[cell];
  std::vector<Vec> positions;
  for (const Index node : nodes) positions.push_back(mesh.positions[node]);
  const double lambda = 2 * material.poisson_ratio / (1 - 2 * material.poisson_ratio);
  const int size = size_of(nodes);
  const int dimension = mesh.dimension;
  Eigen::MatrixXd local =
      Eigen::MatrixXd::Zero(Eigen::Index{dimension} * size, Eigen::Index{dimension} * size);
  double area = 0;
  const Quadrature& rule = standard_rule(shape);
  for (std::size_t q = 0; q < rule.size(); ++q) {
    const ShapeFunctions& basis = standard_functions(shape, Space::quadratic)[q];
    const CellMap map(basis, positions);
    const double weight = rule[q].weight * std::abs(map.determinant());
    area += weight;
    std::array<Vec, ShapeFunctions::max_size> slopes;
    for (int i = 0; i < size; ++i) slopes[i] = map.gradient(basis.gradients[i]);
    for (int row = 0; row < dimension * size; ++row) {
      for (int column = 0; column < dimension * size; ++column) {
        const Vec test = slopes[row / dimension];
        const Vec trial = slopes[column / dimension];
        const int a = row % dimension;
        const int b = column % dimension;
        local(row, column) += weight * (lambda * test[a] * trial[b] + test[b] * trial[a] +
                                        (a == b ? dot(test, trial) : 0));
      }
    }
  }
  const double stiffness = std::pow(area, -material.stiffening);
  for (int row = 0; row < dimension * size; ++row) {
    for (int column = 0; column < dimension * size; ++column) {
      entries.emplace_back(dimension * nodes[row / dimension] + row % dimension,
                           dimension * nodes[column / dimension] + column % dimension,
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

PseudoSolid::PseudoSolid(const CoarseMesh& mesh, std::span<const Face> driven, Material material)
    : mesh_(mesh), system_(std::make_unique<System>()) {
  const int dimension = mesh.dimension;
  const Index size = dimension * size_of(mesh.positions);
  Triplets entries;
  const auto [directions, leaders] = Freedoms(mesh, driven, material.sliding);
  std::vector<Index> firsts;  // Per node: its first free displacement.
  Index free = 0;
  for (Index node = 0; node < size_of(leaders); ++node) {
    freedom_.push_back(size_of(directions[node]));
    firsts.push_back(leaders[node] == node ? std::exchange(free, free + freedom_[node])
                                           : firsts[leaders[node]]);
    for (int k = 0; k < freedom_[node]; ++k) {
      for (int axis = 0; axis < dimension; ++axis) {
        if (const double part = directions[leaders[node]][k][axis]; part != 0)
          entries.emplace_back(dimension * node + axis, firsts[node] + k, part);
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
  if (dimension == 2) {  // In 3D it pays to let CHOLMOD try nested dissection too.
    options.nmethods = 1;
    options.method[0].ordering = CHOLMOD_AMD;
  }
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
  const int dimension = mesh_.dimension;
  Eigen::VectorXd displacement(dimension * size_of(positions));
  for (Index i = 0; i < displacement.size(); ++i)
    displacement[i] = (positions[i / dimension] - mesh_.positions[i / dimension])[i % dimension];
  if (displacement.isZero(0) || system_->loads.rows() == 0) return;
  const Eigen::VectorXd forces = system_->loads * displacement;
  displacement = system_->directions * system_->factors.solve(forces);
  for (Index i = 0; i < displacement.size(); ++i)
    positions[i / dimension][i % dimension] -= displacement[i];
}

}  // namespace runnel
