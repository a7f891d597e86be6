#pragma once

// Compiled as C++17 too, so it includes nothing of Runnel's.

#include <Tpetra_CrsMatrix_fwd.hpp>
#include <Tpetra_MultiVector_fwd.hpp>
#include <Tpetra_Operator.hpp>
#include <functional>

namespace runnel::block {

using Matrix = Tpetra::CrsMatrix<double, int, long long>;
using Vector = Tpetra::MultiVector<double, int, long long>;
/// Applies an exact or approximate inverse of a matrix to the first vector, and stores the result
/// in the second. Collective.
using Inverse = std::function<void(const Vector&, Vector&)>;

/// Multigrid stops at a level of this many rows, and needs a matrix with more.
inline constexpr int coarsest_size = 500;

Teuchos::RCP<Matrix> product(const Matrix& left, const Matrix& right);

/// A vector on the matrix's columns, from one on its rows. Collective.
Vector by_column(const Matrix& matrix, const Vector& by_row);

/// Symmetric Gauss-Seidel sweeps by Ifpack2, which suit a mass matrix. Collective.
Inverse sweeps(const Teuchos::RCP<Matrix>& matrix, int count);

/// One V-cycle of smoothed aggregation by MueLu, with Ifpack2's smoothers. The matrix is like a
/// Laplacian's, with convection unless it is symmetric, for unknowns at these positions.
/// Collective.
Inverse multigrid(const Teuchos::RCP<Matrix>& matrix, const Teuchos::RCP<Vector>& positions,
                  bool is_symmetric);

}  // namespace runnel::block
