#pragma once

#include <functional>
#include <span>
#include <vector>

#include "runnel/toolkit/tpetra.hpp"

namespace runnel::block {

/// Some of a system's unknowns, numbered on their own.
struct Part {
  /// `belongs` takes a column of the system. Collective.
  Part(const LinearSystem& system, const std::function<bool(Index)>& belongs);

  bool is_empty() const { return row_map->getGlobalNumElements() == 0; }
  /// A vector of this part, from one with an entry for each of the system's rows.
  TpetraVector take(std::span<const double> whole) const;
  void put(const TpetraVector& vector, std::span<double> whole) const;

  std::vector<Index> rows;     ///< The system's.
  std::vector<Index> columns;  ///< For each of the system's: its number here, or `none`.
  Teuchos::RCP<const TpetraMap> row_map, column_map;
};

/// The entries in one part's rows and another's columns, not scaled. Each is divided by its
/// column's entry in `divisors`, if there are any. Collective.
Teuchos::RCP<TpetraMatrix> extract(const LinearSystem& system, const Part& rows,
                                   const Part& columns, std::span<const double> divisors = {});

/// An entry for each of the system's columns, from one for each row. Collective.
std::vector<double> by_column(const LinearSystem& system, std::span<const double> by_row);

/// By row, and not scaled.
std::vector<double> diagonal(const LinearSystem& system);

}  // namespace runnel::block
