#include <algorithm>
#include <optional>
#include <utility>

#include "multigrid.hpp"
#include "part.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;
using block::Part;

double dot(const TpetraVector& a, const TpetraVector& b) {
  double result = 0;
  a.dot(b, Teuchos::ArrayView<double>(&result, 1));
  return result;
}

/// Preconditioned conjugate gradients, to a loose tolerance, from zero.
void conjugate_gradients(const TpetraMatrix& matrix, const TpetraOperator& preconditioner,
                         TpetraVector& residual, TpetraVector& solution) {
  constexpr int most_iterations = 30;
  constexpr double reduction = 0.03;
  TpetraVector direction(matrix.getRowMap(), 1);
  TpetraVector work(matrix.getRowMap(), 1);
  double first = 0;
  double before = 1;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    preconditioner.apply(residual, work);
    const double energy = dot(residual, work);
    if (iteration == 0) first = energy;
    if (!(energy > reduction * reduction * first)) return;
    direction.update(1, work, energy / std::exchange(before, energy));
    matrix.apply(direction, work);
    const double step = energy / dot(direction, work);
    solution.update(step, direction, 1);
    residual.update(-step, work, 1);
  }
}

/// The same for a matrix that is not symmetric: generalised conjugate residuals.
void conjugate_residuals(const TpetraMatrix& matrix, const TpetraOperator& preconditioner,
                         TpetraVector& residual, TpetraVector& solution) {
  constexpr std::size_t most_iterations = 8;
  constexpr double reduction = 0.01;
  const double enough = reduction * reduction * dot(residual, residual);
  std::vector<std::array<TpetraVector, 2>> earlier;  // Directions, and their orthonormal products.
  while (earlier.size() < most_iterations && dot(residual, residual) > enough) {
    TpetraVector direction(matrix.getRowMap(), 1);
    TpetraVector product(matrix.getRowMap(), 1);
    preconditioner.apply(residual, direction);
    matrix.apply(direction, product);
    for (const auto& [old_direction, old_product] : earlier) {
      const double overlap = dot(product, old_product);
      direction.update(-overlap, old_direction, 1);
      product.update(-overlap, old_product, 1);
    }
    const double size = std::sqrt(dot(product, product));
    if (!(size > 0)) return;
    direction.scale(1 / size);
    product.scale(1 / size);
    const double step = dot(product, residual);
    solution.update(step, direction, 1);
    residual.update(-step, product, 1);
    earlier.push_back({direction, product});
  }
}

/// For [F G; B 0], the inverse of [F G; 0 -S], where S = B F^-1 G. With F's parts of inertia, M,
/// and of viscosity, K, Cahouet and Chabard's approximation is
///
///   S^-1 = (B M^-1 G)^-1 + viscous_share diag(B K^-1 G)^-1
///
/// with diagonal M and K. The first inverse, and F's, are a few iterations with multigrid; F's
/// multigrid works component by component.
class Block : public Preconditioner {
 public:
  /// Found by trial on the channel; from 0.5 to 1 the iterations hardly differ.
  static constexpr double viscous_share = 0.7;

  explicit Block(const Setting& /*settings*/) {}

  void analyse(const LinearSystem& system) override {
    system_ = system;
    primary_.emplace(system, false);
    constraints_.emplace(system, true);
  }

  void factor() override {
    // Unscaled, a constant is the smooth vector of each component.
    std::vector<double> constant(system_.scales.size());
    std::transform(system_.scales.begin(), system_.scales.end(), constant.begin(),
                   [](double scale) { return 1 / scale; });
    primary_cycle_ = laplacian_cycle_ = Teuchos::null;
    const auto same_component = [&](Index row, Index column) {
      return system_.components[row] == system_.components[column] ? 1 : 0;
    };
    primary_cycle_ = block::multigrid(extract(system_, *primary_, *primary_, same_component),
                                      primary_->take(constant));
    const auto one = [](Index /*row*/, Index /*column*/) { return 1; };
    primary_block_ = extract(system_, *primary_, *primary_, one);
    if (constraints_->row_map->getGlobalNumElements() == 0) return;

    const auto [mass, stiffness] = split_diagonal(constant);

    gradient_ = extract(system_, *primary_, *constraints_, one);
    viscous_weights_.assign(system_.rows(), 0);
    for (const Index row : constraints_->rows) {
      double sum = 0;
      for (std::size_t k = system_.row_starts[row]; k < system_.row_starts[row + 1]; ++k) {
        if (system_.is_constraint[system_.columns[k]] == 0)
          sum += system_.values[k] * system_.values[k] / stiffness[system_.columns[k]];
      }
      viscous_weights_[row] = sum > 0 ? viscous_share / sum : 1;
    }
    if (system_.is_steady) return;
    const auto by_mass = [&mass = mass](Index /*row*/, Index column) { return 1 / mass[column]; };
    laplacian_ = block::product(*extract(system_, *constraints_, *primary_, by_mass), *gradient_);
    laplacian_cycle_ = block::multigrid(laplacian_, constraints_->take(constant));
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    const auto load = primary_->take(right_side);
    if (!gradient_.is_null()) {
      TpetraVector pressure(constraints_->row_map, 1);
      if (!laplacian_cycle_.is_null())
        conjugate_gradients(*laplacian_, *laplacian_cycle_, *constraints_->take(right_side),
                            pressure);
      constraints_->put(pressure, solution);
      for (const Index row : constraints_->rows)
        solution[row] = -solution[row] - viscous_weights_[row] * right_side[row];
      gradient_->apply(*constraints_->take(solution), *load, Teuchos::NO_TRANS, -1, 1);
    }
    TpetraVector velocity(primary_->row_map, 1);
    conjugate_residuals(*primary_block_, *primary_cycle_, *load, velocity);
    primary_->put(velocity, solution);
  }

 private:
  /// M and K, by column. Only inertia acts on a constant, so a row's sum is its lumped mass.
  std::array<std::vector<double>, 2> split_diagonal(const std::vector<double>& constant) const {
    constexpr double diagonal_over_lumped = 0.64;  // For Q2.
    std::vector<double> mass(system_.rows(), 1);
    std::vector<double> stiffness(system_.rows(), 1);
    for (const Index row : primary_->rows) {
      double sum = 0;
      double diagonal = 0;
      for (std::size_t k = system_.row_starts[row]; k < system_.row_starts[row + 1]; ++k) {
        const Index column = system_.columns[k];
        if (system_.components[column] == system_.components[row])
          sum += system_.values[k] * constant[column];
        if (column == row) diagonal = std::abs(system_.values[k]);
      }
      mass[row] = system_.is_steady ? 0 : std::max(sum / constant[row], 1e-6);
      stiffness[row] = std::max(diagonal - diagonal_over_lumped * mass[row], 1e-3 * diagonal);
    }
    return {block::by_column(system_, mass), block::by_column(system_, stiffness)};
  }

  LinearSystem system_;
  std::optional<Part> primary_, constraints_;
  Teuchos::RCP<TpetraMatrix> primary_block_, gradient_, laplacian_;
  Teuchos::RCP<TpetraOperator> primary_cycle_, laplacian_cycle_;
  std::vector<double> viscous_weights_;  ///< By row.
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Block>(
      "block",
      "Cahouet and Chabard's block preconditioner, with MueLu's multigrid. It is for "
      "large unsteady flows, and steady ones at low Reynolds numbers.");
}
