#pragma once

#include "multigrid.hpp"

namespace runnel::block {

/// A graph Laplacian that keeps only the matrix's links (off-diagonal entries) between nearest
/// neighbours. Its diagonal is one, and each row's sum is the matrix's row sum divided by its
/// diagonal entry. Collective.
///
/// Multigrid aggregates unknowns, and interpolates, along these links. It thus first coarsens
/// stretched cells in their thin direction. The matrix entries of quadratic elements have mixed
/// signs, and do not show that direction. Every row that has a link keeps one; MueLu's own filters
/// can leave a row none, or a zero diagonal, on graded and triangular meshes.
Teuchos::RCP<Matrix> nearest_links(const Matrix& matrix, const Vector& positions);

}  // namespace runnel::block
