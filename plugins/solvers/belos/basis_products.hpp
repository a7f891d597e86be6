#pragma once

// Belos's two products with the Krylov basis. Tpetra passes them to BLAS as products of matrices,
// which copies the whole basis each time.

#include <BelosTpetraAdapter.hpp>

#include <algorithm>
#include <span>
#include <vector>

#include "runnel/toolkit/linear_algebra.hpp"
#include "runnel/toolkit/tpetra.hpp"

namespace runnel::krylov {

using Traits = Belos::MultiVecTraits<double, TpetraVector>;
using Coefficients = Teuchos::SerialDenseMatrix<int, double>;

/// Calls `use(first, column, entries)` for each column of each slice of the rows. The same slice of
/// another vector thus stays in the cache.
template <class Use>
void each_slice(const TpetraVector& basis, const Use& use) {
  constexpr std::size_t slice = 16384;
  const std::size_t rows = basis.getLocalLength();
  std::vector<Teuchos::ArrayRCP<const double>> columns(basis.getNumVectors());
  for (std::size_t k = 0; k < columns.size(); ++k) columns[k] = basis.getData(k);
  for (std::size_t first = 0; first < rows; first += slice) {
    for (int k = 0; k < size_of(columns); ++k)
      use(first, k, std::span(columns[k].getRawPtr() + first, std::min(slice, rows - first)));
  }
}

}  // namespace runnel::krylov

/// Sets `C` to `alpha` times the transpose of `A` times `B`. Collective.
template <>
// NOLINTNEXTLINE(readability-identifier-naming): the names that Belos gives them.
inline void runnel::krylov::Traits::MvTransMv(double alpha, const MV& A, const MV& B,
                                              runnel::krylov::Coefficients& C) {
  for (int j = 0; j < C.numCols(); ++j) {
    const auto vector = B.getData(j);
    std::vector<double> own(A.getNumVectors());
    runnel::krylov::each_slice(A, [&](std::size_t first, int k, std::span<const double> entries) {
      own[k] += alpha * runnel::local_dot(entries, {vector.getRawPtr() + first, entries.size()});
    });
    Teuchos::reduceAll(*A.getMap()->getComm(), Teuchos::REDUCE_SUM, runnel::size_of(own),
                       own.data(), C[j]);
  }
}

/// Sets `mv` to `alpha` times `A` times `B`, plus `beta` times itself.
template <>
// NOLINTNEXTLINE(readability-identifier-naming): the names that Belos gives them.
inline void runnel::krylov::Traits::MvTimesMatAddMv(double alpha, const MV& A,
                                                    const runnel::krylov::Coefficients& B,
                                                    double beta, MV& mv) {
  if (beta == 0) mv.putScalar(0);
  if (beta != 0 && beta != 1) mv.scale(beta);
  for (int j = 0; j < B.numCols(); ++j) {
    const auto vector = mv.getDataNonConst(j);
    runnel::krylov::each_slice(A, [&](std::size_t first, int k, std::span<const double> entries) {
      runnel::subtract_multiple(-alpha * B(k, j), entries,
                                {vector.getRawPtr() + first, entries.size()});
    });
  }
}
