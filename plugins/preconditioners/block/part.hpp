#pragma once

#include <functional>
#include <span>
#include <vector>

#include "runnel/toolkit/tpetra.hpp"

namespace runnel::block {

/// The system's constraints, or its other unknowns, numbered on their own.
struct Part {
  /// Collective.
  Part(const LinearSystem& system, bool constraints);

  /// A vector of this part, from one with an entry for each of the system's rows.
  Teuchos::RCP<TpetraVector> take(std::span<const double> whole) const;
  void put(const TpetraVector& vector, std::span<double> whole) const;

  std::vector<Index> rows;     ///< The system's.
  std::vector<Index> columns;  ///< For each of the system's: its number here, or `none`.
  Teuchos::RCP<const TpetraMap> row_map, column_map;
};

/// The entries in one part's rows and another's columns, each times `factor(row, column)`, by the
/// system's numbers. Zeros are left out. Collective.
Teuchos::RCP<TpetraMatrix> extract(const LinearSystem& system, const Part& rows,
                                   const Part& columns,
                                   const std::function<double(Index, Index)>& factor);

/// An entry for each of the system's columns, from one for each row. Collective.
std::vector<double> by_column(const LinearSystem& system, std::span<const double> by_row);

}  // namespace runnel::block
