#pragma once

// The one public header that needs Trilinos; only solvers built on Tpetra include it.

#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_MultiVector.hpp>
#include <algorithm>
#include <span>

#include "runnel/linear_solver.hpp"

namespace runnel {

using TpetraMap = Tpetra::Map<Index, GlobalIndex>;
using TpetraMatrix = Tpetra::CrsMatrix<double, Index, GlobalIndex>;
using TpetraVector = Tpetra::MultiVector<double, Index, GlobalIndex>;
using TpetraOperator = Tpetra::Operator<double, Index, GlobalIndex>;

struct TpetraSystem {
  Teuchos::RCP<const TpetraMatrix> matrix;
};

inline void copy_in(std::span<const double> entries, TpetraVector& vector) {
  std::copy(entries.begin(), entries.end(),
            vector.getLocalViewHost(Tpetra::Access::OverwriteAll).data());
}

inline void copy_out(const TpetraVector& vector, std::span<double> entries) {
  std::copy_n(vector.getLocalViewHost(Tpetra::Access::ReadOnly).data(), entries.size(),
              entries.begin());
}

}  // namespace runnel
