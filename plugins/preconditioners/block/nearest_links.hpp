#pragma once

#include "multigrid.hpp"

namespace runnel::block {

/// A Laplacian that keeps, of a matrix's links, those between nearest neighbours. Its diagonal is
/// one, and a row's sum is that of the matrix over its diagonal. Collective.
///
/// Multigrid groups unknowns, and interpolates, along these links. It thus coarsens across
/// stretched cells first, which the entries of quadratic elements, with their mixed signs, do not
/// tell it to do. Every row that has a link keeps one; MueLu's own filters can leave a row none,
/// or a zero diagonal, on graded and triangular meshes.
Teuchos::RCP<Matrix> nearest_links(const Matrix& matrix, const Vector& positions);

}  // namespace runnel::block
