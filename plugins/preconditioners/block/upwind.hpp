#pragma once

#include "multigrid.hpp"

namespace runnel::block {

/// Algebraic upwinding: adds diffusion between each pair of unknowns whose skew-symmetric coupling
/// outweighs their symmetric one. Without it, Gauss-Seidel diverges where convection dominates at
/// the scale of a cell, as it does on coarse levels. Collective.
Teuchos::RCP<Matrix> upwinded(const Teuchos::RCP<const Matrix>& matrix);

}  // namespace runnel::block
