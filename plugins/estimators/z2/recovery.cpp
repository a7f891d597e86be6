#include "recovery.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <numeric>

#include "runnel/reference_cell.hpp"
#include "runnel/toolkit/integrals.hpp"
#include "runnel/toolkit/pack.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel::z2 {
namespace {

/// The polynomials that are fitted to the flux.
template <int Dim>
struct Quadratics {
  static constexpr int terms = (Dim + 1) * (Dim + 2) / 2;
  using Vector = Eigen::Matrix<double, terms, 1>;
  using Normal = Eigen::Matrix<double, terms, terms>;

  /// At a point, as seen from each of several origins.
  static std::array<Pack, terms> at(Vec point, const std::array<Pack, Dim>& origins) {
    const Pack x = point.x - origins[0];
    const Pack y = point.y - origins[1];
    if constexpr (Dim == 2) {
      return {1.0, x, y, x * x, x * y, y * y};
    } else {
      const Pack z = point.z - origins[2];
      return {1.0, x, y, x * x, x * y, y * y, z, x * z, y * z, z * z};
    }
  }
};

/// The positions of a cell's corners, one to a lane.
template <int Dim>
std::array<Pack, Dim> corners_of(std::span<const Index> nodes, std::span<const Vec> positions) {
  std::array<Pack, Dim> corners;
  for (int axis = 0; axis < Dim; ++axis) {
    const auto at = [&](int corner) { return positions[nodes[corner % (1 << Dim)]][axis]; };
    corners[axis].all = Pack::Vector{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)};
  }
  return corners;
}

/// How many cells, on all ranks, have each node as a corner, or as another node.
class Uses {
 public:
  Uses(const Samples& samples, const Solution& solution)
      : cells_(solution.mesh().cells),
        counts_(2 * solution.mesh().origins.size()),
        coarse_middle_(solution.mesh().origins.size(), none) {
    for (const Index cell : samples.cells) {
      for (int i = 0; i < node_count(samples.shape); ++i)
        ++counts_[2 * cells_[cell][i] + (i < corner_count(samples.shape) ? 0 : 1)];
    }
    solution.sum_at_nodes(counts_, 2);
    for (const HangingNode& hanging : solution.mesh().hanging_nodes)
      coarse_middle_[hanging.node] = hanging.masters[2];
  }

  double as_corner(Index node) const { return counts_[2 * node]; }

  /// For each node of a cell: how many cells in the patch of one corner contain it. Dividing by
  /// this count gives all patches the same weight at a node. In 3D the count is left at 1, so a
  /// patch's weight is the number of its cells that contain the node.
  std::array<double, 27> within_patch(Index cell, int corner) const {
    constexpr CellShape square = CellShape::quadrilateral;
    constexpr int corners = corner_count(square);
    const auto nodes = cells_[cell];
    std::array<double, 27> result;
    result.fill(1);
    if (cells_.shapes[cell] != square) return result;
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

/// Adds one of the samples' cells to the normal equations of its corners. Only the lower triangle
/// of each matrix is filled.
template <int Dim>
void add_to_patches(const Samples& samples, std::size_t cell, std::span<const Index> nodes,
                    std::span<const Vec> positions, std::span<double> patches) {
  constexpr int terms = Quadratics<Dim>::terms;
  constexpr int points = Dim == 2 ? 9 : 27;
  const std::size_t columns = terms + samples.size;
  const auto corners = corners_of<Dim>(nodes, positions);
  std::array<std::array<Pack, terms>, points> bases;
  for (int q = 0; q < points; ++q)
    bases[q] = Quadratics<Dim>::at(samples.positions[cell * points + q], corners);
  for (std::size_t column = 0; column < columns; ++column) {
    std::array<Pack, terms> sums{};
    for (std::size_t q = 0, point = cell * points; q < points; ++q, ++point) {
      const Pack factor =
          samples.weights[point] *
          (column < terms ? bases[q][column]
                          : Pack(samples.fluxes[point * samples.size + column - terms]));
      for (int row = 0; row < terms; ++row) sums[row] += factor * bases[q][row];
    }
    for (int corner = 0; corner < 1 << Dim; ++corner) {
      double* entries = &patches[(nodes[corner] * columns + column) * terms];
      for (std::size_t row = column < terms ? column : 0; row < terms; ++row)
        entries[row] += sums[row][corner];
    }
  }
}

/// By node: a corner's normal matrix, then its fit of each flux component, about that corner.
template <int Dim>
std::vector<double> fit_patches(const Samples& samples, const Solution& solution, const Uses& uses,
                                std::size_t width) {
  using Quadratic = typename Quadratics<Dim>::Vector;
  using Normal = typename Quadratics<Dim>::Normal;
  constexpr int terms = Quadratics<Dim>::terms;
  const Cells& cells = solution.mesh().cells;
  const auto positions = solution.positions();
  std::vector<double> patches(positions.size() * width);
  vectorised([&] {
    for (std::size_t cell = 0; cell < samples.cells.size(); ++cell)
      add_to_patches<Dim>(samples, cell, cells[samples.cells[cell]], positions, patches);
  });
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

template <int Dim>
std::vector<double> recover_in(const Samples& samples, const Solution& solution) {
  constexpr int terms = Quadratics<Dim>::terms;
  const Cells& cells = solution.mesh().cells;
  const auto positions = solution.positions();
  const Uses uses(samples, solution);
  const std::size_t width = terms * (terms + samples.size);
  const std::vector<double> patches = fit_patches<Dim>(samples, solution, uses, width);

  // By node: the sum of the fits, then the number of patches.
  const std::size_t stride = samples.size + 1;
  std::vector<double> sums(positions.size() * stride);
  std::vector<Pack> fits(terms * samples.size, 0);
  std::array<Pack, 27> weights{};
  vectorised([&] {
    for (const Index cell : samples.cells) {
      const auto nodes = cells[cell];
      for (int corner = 0; corner < 1 << Dim; ++corner) {
        for (std::size_t k = 0; k < fits.size(); ++k)
          fits[k].set(corner, patches[nodes[corner] * width + terms * terms + k]);
        // A corner that belongs to a single cell gets a tiny weight. Its fit then matters only
        // where no larger patch exists, as in a mesh of one cell.
        const double share = uses.as_corner(nodes[corner]) > 1 ? 1 : 1e-20;
        const auto repeats = uses.within_patch(cell, corner);
        for (std::size_t i = 0; i < nodes.size(); ++i) weights[i].set(corner, share / repeats[i]);
      }
      const auto corners = corners_of<Dim>(nodes, positions);
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        const auto basis = Quadratics<Dim>::at(positions[nodes[i]], corners);
        for (std::size_t k = 0; k < stride; ++k) {
          Pack value = k < samples.size ? 0 : 1;
          for (int term = 0; term < terms && k < samples.size; ++term)
            value += basis[term] * fits[k * terms + term];
          value *= weights[i];
          double sum = 0;
          for (int corner = 0; corner < 1 << Dim; ++corner) sum += value[corner];
          sums[nodes[i] * stride + k] += sum;
        }
      }
    }
  });
  solution.sum_at_nodes(sums, static_cast<int>(stride));
  std::vector<double> recovered;
  for (std::size_t at = 0; at < sums.size(); at += stride) {
    for (std::size_t k = 0; k < samples.size; ++k)
      recovered.push_back(sums[at + k] / sums[at + samples.size]);
  }
  return recovered;
}

}  // namespace

Samples::Samples(const ErrorFlux& flux, const Solution& solution)
    : shape(solution.mesh().dimension == 2 ? CellShape::quadrilateral : CellShape::hexahedron),
      size(flux.flux_size()) {
  const Field& last = solution.fields().back();
  std::vector<double> largest(last.first_component + last.size());
  const auto* element = dynamic_cast<const Element*>(&flux);
  const bool has_field = element != nullptr && !element->fields().empty();
  visit_cell_points(solution, has_field ? element->fields().front() : last,
                    [&](const IntegrationPoint& point) {
                      positions.push_back(point.position);
                      weights.push_back(point.weight);
                      fluxes.resize(fluxes.size() + size);
                      flux.flux(point, std::span(fluxes).last(size));
                      if (point.number + 1 < standard_rule_size(shape)) return;
                      cells.push_back(point.cell);
                      for (std::size_t i = 0; i < largest.size(); ++i)
                        largest[i] = std::max(largest[i], std::abs(point.values[i]));
                    });
  solution.ranks().max(largest);
  // The reference gradient is the field's magnitude divided by the domain's size. In the plane, the
  // domain's size cancels in the integral.
  PointState steep;
  steep.values = largest;
  for (const double value : largest)
    steep.gradients.push_back({value, value, dimension_of(shape) == 3 ? value : 0});
  std::vector<double> reference(size);
  flux.flux(steep, reference);
  reference_square = std::inner_product(reference.begin(), reference.end(), reference.begin(), 0.0);
  if (solution.mesh().dimension == 3 || solution.mesh().is_axisymmetric)
    reference_square *=
        std::cbrt(solution.ranks().sum(std::accumulate(weights.begin(), weights.end(), 0.0)));
}

std::vector<double> recover(const Samples& samples, const Solution& solution) {
  return solution.mesh().dimension == 2 ? recover_in<2>(samples, solution)
                                        : recover_in<3>(samples, solution);
}

}  // namespace runnel::z2
