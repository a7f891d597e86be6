#include "schur.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

namespace runnel::block {
namespace {

// These weights compensate for approximating matrices by their diagonals. They were found by
// experiment, on both flow elements and both cell shapes. Changing them by a third costs one or two
// iterations.
constexpr double viscous_weight = 0.35;
constexpr double inertial_weight = 1.5;
/// Below this strength of convection, the commutator term costs more time than it saves.
constexpr double weak_convection = 0.05;

constexpr double infinity = std::numeric_limits<double>::infinity();

/// Where an entry is not positive, as for an unknown off the mesh, dividing by it gives zero.
std::vector<double> as_divisors(std::vector<double> diagonal) {
  std::ranges::replace_if(
      diagonal, [](double entry) { return !(entry > 0); }, infinity);
  return diagonal;
}

/// Component by component.
Vector times(const Vector& factors, const Vector& vector) {
  Vector result(vector.getMap(), 1);
  result.elementWiseMultiply(1, *factors.getVector(0), vector, 0);
  return result;
}

}  // namespace

SchurInverse::SchurInverse(const LinearSystem& system, const Part& primary, const Part& constraints,
                           int on_mesh, std::span<const Vec> positions, const Communicator& ranks)
    : system_(system), primary_(primary), constraints_(constraints) {
  std::vector<double> mass;
  {
    const auto masses = system.details->masses();
    const Part part(*masses, [&](Index column) { return is_multiplier(*masses, column, on_mesh); });
    mass_inverse_ = sweeps(extract(*masses, part, part), 2);
    mass = diagonal(*masses);
  }
  std::vector<double> stiffness = diagonal(system);
  for (const Index row : primary.rows) stiffness[row] = std::abs(stiffness[row] - mass[row]);
  find_viscosity(stiffness, mass);

  has_inertia_ = !ranks.any(std::ranges::count(schur_diagonal(mass), 0) > 0);
  weights_ = as_divisors(has_inertia_ ? mass : stiffness);
  divergence_ = extract(system, constraints, primary, by_column(system, weights_));
  gradient_ = extract(system, primary, constraints);
  const auto laplacian = product(*divergence_, *gradient_);
  if (has_inertia_ && !convection_matters(stiffness, mass, ranks))
    divergence_ = gradient_ = Teuchos::null;
  Tpetra::Vector<double, Index, GlobalIndex> entries(constraints.row_map);
  laplacian->getLocalDiagCopy(entries);
  sign_ = entries.meanValue() < 0 ? -1 : 1;
  laplacian_inverse_ = near_inverse(laplacian, constraints, positions, Likeness::diffusion);
}

std::vector<double> SchurInverse::schur_diagonal(std::span<const double> diagonal) const {
  const auto divisors = as_divisors(by_column(system_, diagonal));
  std::vector<double> result;
  for (const Index row : constraints_.rows) {
    double& sum = result.emplace_back();
    for (std::size_t k = system_.row_starts[row]; k < system_.row_starts[row + 1]; ++k) {
      const Index column = system_.columns[k];
      const double entry = system_.values[k] / (system_.scales[row] * system_.scales[column]);
      if (primary_.columns[column] != none) sum += entry * entry / divisors[column];
    }
  }
  return result;
}

/// Estimates the viscosity from the matrix at each constraint unknown. So it may vary in space, and
/// the equations need not be those of a fluid.
void SchurInverse::find_viscosity(std::span<const double> stiffness, std::span<const double> mass) {
  const std::vector<double> viscous = schur_diagonal(stiffness);
  root_viscosity_ = Vector(constraints_.row_map, 1);
  for (Index i = 0; i < size_of(viscous); ++i) {
    const double viscosity =
        viscous[i] > 0 ? viscous_weight * mass[constraints_.rows[i]] / viscous[i] : 0;
    root_viscosity_.replaceLocalValue(i, 0, std::sqrt(viscosity));
  }
}

/// Convection outweighs the other terms at some scale if speed^2 dt / viscosity is large, on any
/// mesh. Row by row, that number is proportional to C^2 divided by the product of the inertial and
/// viscous terms.
bool SchurInverse::convection_matters(std::span<const double> stiffness,
                                      std::span<const double> mass,
                                      const Communicator& ranks) const {
  std::vector<double> rough(system_.rows());
  for (const Index row : primary_.rows) {
    const auto id = static_cast<double>(system_.column_ids[row]);
    if (mass[row] > 0) rough[row] = std::sin(id * id);
  }
  const std::vector<double> convected = convect(rough);
  double sum = 0;
  for (const Index row : primary_.rows) {
    if (mass[row] * stiffness[row] > 0)
      sum += std::pow(convected[row], 2) / (mass[row] * stiffness[row]);
  }
  const double mean =
      ranks.sum(sum) / static_cast<double>(primary_.row_map->getGlobalNumElements());

  return mean > weak_convection;
}

std::vector<double> SchurInverse::convect(std::span<const double> vector) const {
  const TpetraMatrix& matrix = *system_.tpetra->matrix;
  std::vector<double> result(vector.size());
  std::ranges::transform(vector, system_.scales, result.begin(), std::divides());
  Vector in(matrix.getDomainMap(), 1, false);
  Vector out(matrix.getRangeMap(), 1, false);
  copy_in(result, in);
  matrix.apply(in, out);
  matrix.apply(in, out, Teuchos::TRANS, -0.5, 0.5);
  copy_out(out, result);
  std::ranges::transform(result, system_.scales, result.begin(), std::divides());
  return result;
}

Vector SchurInverse::apply(const Vector& load) const {
  Vector work(constraints_.row_map, 1);
  mass_inverse_(times(root_viscosity_, load), work);
  Vector result = times(root_viscosity_, work);
  laplacian_inverse_(load, work);
  result.update(has_inertia_ ? inertial_weight : 0, work, sign_);
  if (gradient_.is_null()) return result;

  Vector flow(primary_.row_map, 1);
  gradient_->apply(work, flow);
  std::vector<double> whole(system_.rows());
  primary_.put(flow, whole);
  std::ranges::transform(whole, weights_, whole.begin(), std::divides());
  Vector source(constraints_.row_map, 1);
  divergence_->apply(primary_.take(convect(whole)), source);
  laplacian_inverse_(source, work);
  result.update(1, work, 1);
  return result;
}

}  // namespace runnel::block
