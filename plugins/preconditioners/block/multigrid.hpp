#pragma once

// Compiled as C++17 too, so it includes nothing of Runnel's.

#include <Tpetra_CrsMatrix_fwd.hpp>
#include <Tpetra_MultiVector_fwd.hpp>
#include <Tpetra_Operator.hpp>

namespace runnel::block {

using Matrix = Tpetra::CrsMatrix<double, int, long long>;
using Vector = Tpetra::MultiVector<double, int, long long>;
using Operator = Tpetra::Operator<double, int, long long>;

Teuchos::RCP<Matrix> product(const Matrix& left, const Matrix& right);

/// One cycle of smoothed aggregation by MueLu, with Ifpack2's Gauss-Seidel. `smooth` is the vector
/// that the matrix nearly annihilates.
Teuchos::RCP<Operator> multigrid(const Teuchos::RCP<Matrix>& matrix,
                                 const Teuchos::RCP<Vector>& smooth);

}  // namespace runnel::block
