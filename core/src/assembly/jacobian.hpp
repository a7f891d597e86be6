#pragma once

#include <memory>
#include <span>
#include <vector>

#include "parallel/tpetra.hpp"
#include "space/unknowns.hpp"

namespace runnel {

/// The dense pieces that make up the Jacobian. Rows are values; columns are values, or node
/// coordinates numbered after them.
struct Couplings {
  Table<Index> rows;
  Table<Index> columns;

  Index add(std::span<const Index> row_list, std::span<const Index> column_list) {
    rows.add_row(row_list);
    columns.add_row(column_list);
    return rows.size() - 1;
  }
};

/// How rows and columns of couplings reach unknowns.
struct Expansions {
  Table<Link> test;
  Table<Link> trial;
};

/// The distributed sparse matrix. Where each coupling's entries go is worked out once.
class Jacobian {
 public:
  /// Later expansions must differ from these only in their weights. Collective.
  Jacobian(const Discretisation& space, const Unknowns& unknowns, Couplings couplings,
           Expansions expansions, const SystemDetails* details);

  /// Whether the constructor would give this rank's part the same pattern for these.
  bool fits(const Unknowns& unknowns, const Couplings& couplings,
            const Expansions& expansions) const;
  void restart(Expansions expansions);
  /// Adds a coupling's entries, stored row by row and `stride` doubles apart.
  void add(Index coupling, const double* entries, std::size_t stride);
  /// Sends what this rank added to others' rows. Collective.
  void finish() { entry_halo_.add_to_owners(matrix_.values); }

  const LinearSystem& system() const { return matrix_.system; }
  std::span<double> values() { return matrix_.values; }
  /// For whoever scales the values.
  std::span<double> scales() { return scales_; }
  /// For arrays with one entry per column.
  const Halo& column_halo() const { return column_halo_; }
  std::span<const std::uint8_t> column_blocks() const { return column_blocks_; }

 private:
  class Pattern;

  void describe_columns(const Discretisation& space, const Unknowns& unknowns);

  Couplings couplings_;
  Expansions expansions_;
  SparseMatrix matrix_;  ///< The values of ghost rows follow those of owned rows.
  std::vector<GlobalIndex> column_ids_;
  std::vector<std::uint8_t> column_blocks_;
  std::vector<std::uint8_t> is_constraint_;
  std::vector<int> components_;
  std::vector<double> scales_;
  std::vector<std::size_t> first_places_;  ///< Per coupling, into `places_`.
  std::vector<Index> places_;              ///< Into the values.
  Halo entry_halo_;
  Halo column_halo_;

  std::vector<Link> scratch_;
};

}  // namespace runnel
