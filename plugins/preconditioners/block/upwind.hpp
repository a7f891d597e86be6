#pragma once

#include "multigrid.hpp"

namespace runnel::block {

/// The matrix with diffusion added along each link whose skew part outweighs its symmetric part.
/// Gauss-Seidel diverges without it once convection rules the cells, as it does on coarse levels.
/// Collective.
Teuchos::RCP<Matrix> upwinded(const Teuchos::RCP<const Matrix>& matrix);

}  // namespace runnel::block
