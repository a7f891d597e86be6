#pragma once

#include <span>

#include "multigrid.hpp"
#include "part.hpp"

namespace runnel::block {

/// The kind of operator that a matrix discretises.
enum class Likeness : std::uint8_t { diffusion, convection_and_diffusion, unknown };

/// A cheap inverse of a matrix on one part: LU factors if it is small or of unknown kind, one
/// Gauss-Seidel sweep if inertia dominates, and otherwise multigrid. `positions` are by the
/// system's rows. Collective.
Inverse near_inverse(const Teuchos::RCP<Matrix>& matrix, const Part& part,
                     std::span<const Vec> positions, Likeness likeness);

}  // namespace runnel::block
