#include "recovery.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numeric>

#include "runnel/toolkit/quadrature.hpp"

namespace runnel::z2 {
namespace {

constexpr CellShape square = CellShape::quadrilateral;
constexpr std::size_t points = standard_rule_size(square);
constexpr int corners = corner_count(square);
constexpr int terms = 6;
using Quadratic = Eigen::Matrix<double, terms, 1>;
using Normal = Eigen::Matrix<double, terms, terms>;

Quadratic monomials(Vec at) {
  return (Quadratic() << 1, at.x, at.y, at.x * at.x, at.x * at.y, at.y * at.y).finished();
}

/// How many cells, on all ranks, have each node as a corner, or as the middle of a side.
class Uses {
 public:
  explicit Uses(const Solution& solution)
      : cells_(solution.mesh().cells),
        counts_(2 * solution.mesh().origins.size()),
        coarse_middle_(solution.mesh().origins.size(), none) {
    for (Index cell = 0; cell < cells_.size(); ++cell) {
      for (int i = 0; i < 2 * corners; ++i) ++counts_[2 * cells_[cell][i] + i / corners];
    }
    solution.sum_at_nodes(counts_, 2);
    for (const HangingNode& hanging : solution.mesh().hanging_nodes)
      coarse_middle_[hanging.node] = hanging.masters[2];
  }

  double as_corner(Index node) const { return counts_[2 * node]; }

  /// For each node of a cell: how many cells of one corner's patch have it.
  std::array<double, node_count(square)> within_patch(Index cell, int corner) const {
    const auto nodes = cells_[cell];
    std::array<double, node_count(square)> result{};
    result.fill(1);
    result[corner] = as_corner(nodes[corner]);
    for (const int side : {corner, (corner + corners - 1) % corners}) {
      const auto [start, end, middle] = side_nodes(square, side);
      const int far = start == corner ? end : start;
      const bool equal_neighbour = as_middle(nodes[middle]) > 1;
      const bool finer_neighbour = as_corner(nodes[middle]) > 0;
      const bool coarser_neighbour =
          coarse_middle_[nodes[middle]] == nodes[far] && as_middle(nodes[far]) > 0;
      if (equal_neighbour || finer_neighbour) ++result[middle];
      if (equal_neighbour || coarser_neighbour) ++result[far];
    }
    return result;
  }

 private:
  double as_middle(Index node) const { return counts_[2 * node + 1]; }

  const Cells& cells_;
  std::vector<double> counts_;
  std::vector<Index> coarse_middle_;  ///< For a hanging node: that of the side that it hangs on.
};

/// By node: a corner's normal matrix, then its fit of each flux component, about that corner.
std::vector<double> fit_patches(const Samples& samples, const Solution& solution, const Uses& uses,
                                std::size_t width) {
  const Cells& cells = solution.mesh().cells;
  const auto positions = solution.positions();
  std::vector<double> patches(positions.size() * width);
  for (Index cell = 0; cell < cells.size(); ++cell) {
    for (const Index corner : cells[cell].first(corners)) {
      double* patch = &patches[corner * width];
      for (std::size_t point = cell * points; point < (cell + 1) * points; ++point) {
        const Quadratic basis = monomials(samples.positions[point] - positions[corner]);
        const Quadratic weighted = samples.weights[point] * basis;
        Eigen::Map<Normal>(patch).noalias() += weighted * basis.transpose();
        for (std::size_t k = 0; k < samples.size; ++k) {
          Eigen::Map<Quadratic>(patch + terms * (terms + k)) +=
              samples.fluxes[point * samples.size + k] * weighted;
        }
      }
    }
  }
  solution.sum_at_nodes(patches, static_cast<int>(width));
  for (Index node = 0; node < size_of(positions); ++node) {
    if (uses.as_corner(node) == 0) continue;
    double* patch = &patches[node * width];
    const Eigen::LDLT<Normal> factors{Eigen::Map<Normal>(patch)};
    for (std::size_t k = 0; k < samples.size; ++k) {
      Eigen::Map<Quadratic> fit(patch + terms * (terms + k));
      fit = factors.solve(Quadratic(fit));
    }
  }
  return patches;
}

}  // namespace

Samples::Samples(const ErrorFlux& flux, const Solution& solution) : size(flux.flux_size()) {
  const Field& last = solution.fields().back();
  std::vector<double> largest(last.first_component + last.size());
  CellState cell;
  PointState point;
  for (Index number = 0; number < solution.mesh().cells.size(); ++number) {
    solution.load(number, cell);
    for (int q = 0; q < standard_rule_size(square); ++q) {
      cell.sample_standard(q, point);
      positions.push_back(point.position);
      weights.push_back(standard_rule(square)[q].weight * point.measure);
      fluxes.resize(fluxes.size() + size);
      flux.flux(point, std::span(fluxes).last(size));
    }
    for (std::size_t i = 0; i < largest.size(); ++i)
      largest[i] = std::max(largest[i], std::abs(point.values[i]));
  }
  solution.ranks().max(largest);
  // The area cancels: it divides the squared gradient, and multiplies the integral.
  PointState steep;
  steep.values = largest;
  for (const double value : largest) steep.gradients.push_back({value, value});
  std::vector<double> reference(size);
  flux.flux(steep, reference);
  reference_square = std::inner_product(reference.begin(), reference.end(), reference.begin(), 0.0);
}

std::vector<double> recover(const Samples& samples, const Solution& solution) {
  const Cells& cells = solution.mesh().cells;
  const auto positions = solution.positions();
  const Uses uses(solution);
  const std::size_t width = terms * (terms + samples.size);
  const std::vector<double> patches = fit_patches(samples, solution, uses, width);

  // By node: the sum of the fits, then the number of patches.
  const std::size_t stride = samples.size + 1;
  std::vector<double> sums(positions.size() * stride);
  for (Index cell = 0; cell < cells.size(); ++cell) {
    const auto nodes = cells[cell];
    for (int corner = 0; corner < corners; ++corner) {
      const double* fits = &patches[nodes[corner] * width + terms * terms];
      // A corner of one cell counts only where there is no true patch, as in a mesh of one cell.
      const double share = uses.as_corner(nodes[corner]) > 1 ? 1 : 1e-20;
      const auto repeats = uses.within_patch(cell, corner);
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        const Quadratic basis = monomials(positions[nodes[i]] - positions[nodes[corner]]);
        double* sum = &sums[nodes[i] * stride];
        const double weight = share / repeats[i];
        for (std::size_t k = 0; k < samples.size; ++k)
          sum[k] += weight * basis.dot(Eigen::Map<const Quadratic>(fits + terms * k));
        sum[samples.size] += weight;
      }
    }
  }
  solution.sum_at_nodes(sums, static_cast<int>(stride));
  std::vector<double> recovered;
  for (std::size_t at = 0; at < sums.size(); at += stride) {
    for (std::size_t k = 0; k < samples.size; ++k)
      recovered.push_back(sums[at + k] / sums[at + samples.size]);
  }
  return recovered;
}

}  // namespace runnel::z2
