#pragma once

#include <span>
#include <vector>

#include "inverse.hpp"

namespace runnel::block {

/// Whether a column is a constraint field's. The first `on_mesh` components are fields'.
inline bool is_multiplier(const LinearSystem& system, Index column, int on_mesh) {
  return system.is_constraint[column] != 0 && system.components[column] < on_mesh;
}

/// An approximate inverse of S = B F^-1 G, for the system [F G; B 0]. F is the sum of inertia M,
/// viscosity and convection C. With the constraints' mass matrix Q, and L = B D^-1 G for a diagonal
/// D,
///
///   S^-1 = viscosity Q^-1 + L^-1 (B D^-1 (M + C) D^-1 G) L^-1
///
/// D is the diagonal of M, so the term with M reduces to L^-1, as in the Cahouet-Chabard
/// preconditioner. The term with C is a least-squares commutator, and is left out where convection
/// is weak. Without inertia, D is the diagonal of F.
class SchurInverse {
 public:
  /// The parts must outlive this. Collective.
  SchurInverse(const LinearSystem& system, const Part& primary, const Part& constraints,
               int on_mesh, std::span<const Vec> positions, const Communicator& ranks);

  /// Neither vector is scaled. Collective.
  Vector apply(const Vector& load) const;

 private:
  /// For each constraint, its entry of the diagonal of B D^-1 B^T.
  std::vector<double> schur_diagonal(std::span<const double> diagonal) const;
  void find_viscosity(std::span<const double> stiffness, std::span<const double> mass);
  bool convection_matters(std::span<const double> stiffness, std::span<const double> mass,
                          const Communicator& ranks) const;
  /// C, taken as the skew part of F, times a vector by the system's rows.
  std::vector<double> convect(std::span<const double> vector) const;

  LinearSystem system_;
  const Part& primary_;
  const Part& constraints_;
  bool has_inertia_ = false;
  double sign_ = 1;  ///< G is this times B's transpose.
  Vector root_viscosity_;
  Inverse mass_inverse_, laplacian_inverse_;
  /// B D^-1, and G. Null if the term with C is left out.
  Teuchos::RCP<Matrix> divergence_, gradient_;
  std::vector<double> weights_;  ///< D, by the system's rows.
};

}  // namespace runnel::block
