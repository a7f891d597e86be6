#pragma once

// Wraps all of the core's use of Tpetra, so that other files need not include its headers, which
// are slow to compile.

#include <memory>
#include <span>
#include <vector>

#include "runnel/linear_solver.hpp"

namespace runnel {

/// Returns false if it was running already.
bool start_kokkos();
void stop_kokkos();

/// Exchanges the entries of an array whose owned entries come first, followed by ghosts: copies
/// of entries that other ranks own. Owned entries are numbered consecutively, rank by rank.
/// Every call is collective.
class Halo {
 public:
  Halo() = default;
  Halo(const Communicator& ranks, Index owned, std::span<const GlobalIndex> ghosts);

  void fill_ghosts(std::span<double> entries) const;
  void add_to_owners(std::span<double> entries) const;
  /// Leaves the sum of all copies in each.
  void sum(std::span<double> entries) const;
  /// Leaves the largest of all copies in each. None may be negative.
  void max(std::span<double> entries) const;

 private:
  struct Plan;
  std::shared_ptr<Plan> plan_;  ///< Null if no rank has ghosts.
};

/// A Tpetra matrix, and views of its arrays.
struct SparseMatrix {
  SparseMatrix() = default;
  /// Has room for `entries` values, of which the matrix's own come first. Collective.
  SparseMatrix(const Communicator& ranks, std::span<const std::size_t> row_starts,
               std::span<const Index> columns, std::span<const GlobalIndex> column_ids,
               Index entries);

  std::shared_ptr<const TpetraSystem> tpetra;
  LinearSystem system;  ///< Its pattern and values only.
  std::span<double> values;
};

}  // namespace runnel
