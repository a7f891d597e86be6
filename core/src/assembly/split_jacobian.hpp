#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "assembly/cell_assembler.hpp"
#include "assembly/unassembled_sums.hpp"
#include "space/corners.hpp"

namespace runnel {

/// Whether the equations are one fluid's alone, in 3D, on a mesh that no unknown moves.
bool can_split_jacobian(const Discretisation& space);

/// Assembles the `SplitMatrix` of such a fluid.
class SplitJacobian {
 public:
  /// `links` is how the values follow the unknowns. Collective.
  SplitJacobian(const Discretisation& space, const Unknowns& unknowns, const Table<Link>& links);

  /// Per cell: whether its values follow an unknown off the mesh. Those terms are not in the split
  /// matrix.
  std::vector<bool> cells_with_other_unknowns() const;
  /// Also sets `sums`. Collective.
  std::unique_ptr<SplitMatrix> assemble(CellAssembler& element, const State& state,
                                        UnassembledSums& sums);

 private:
  void link_nodes();
  Table<Index> cells_at_nodes() const;
  template <class Value>
  void lay_out(const Table<Index>& cells, const Field& columns, SparseRows<Value>& rows) const;
  void add_cell(Index cell, const Pack* common, const Pack* divergence, int lane,
                SplitMatrix& matrix);
  void sum_rows(const SplitMatrix& matrix, UnassembledSums& sums) const;

  const Discretisation& space_;
  const Unknowns& unknowns_;
  const Table<Link>& links_;
  const Field& vector_;
  const Field& constraint_;
  std::vector<int> components_;  ///< By value.
  /// A vector's node goes by its first value.
  std::optional<ChosenValues> vector_nodes_, constraint_nodes_;
  Table<Link> node_links_;     ///< By a first value, or a constraint's: the nodes that it follows.
  std::vector<Index> places_;  ///< By column: its place in the row at hand.
};

}  // namespace runnel
