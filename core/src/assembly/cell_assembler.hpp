#pragma once

#include <span>
#include <vector>

#include "assembly/cell_batches.hpp"
#include "assembly/jacobian.hpp"

namespace runnel {

/// Runs one element over this rank's cells.
class CellAssembler {
 public:
  CellAssembler(const Placed<Element>& element, const Discretisation& space,
                const CellBatches& cells);

  const std::string& where() const { return element_.where; }
  /// Adds to an array with one entry per value.
  void add_residual(const State& state, std::span<double> residual);
  /// Declares the couplings that `add_jacobian` fills.
  void add_couplings(Couplings& couplings);
  void add_jacobian(const State& state, Jacobian& jacobian);
  /// Adds, by value, the part of the Jacobian's diagonal that comes through the rates.
  void add_inertia(const State& state, std::span<double> diagonal);

 private:
  CellBlock gather(Index batch, const State& state);
  void difference_in_shape(const Batch& batch, CellBlock block, std::span<Pack> derivative) const;

  const Placed<Element>& element_;
  const Discretisation& space_;
  const CellBatches& cells_;
  Table<Index> indices_;  ///< Per batch: the element's values, by local number and then lane.
  Index first_coupling_ = none;
  std::vector<Pack> values_, rates_, results_;
};

/// The columns that stand for a cell's node coordinates, by axis and then node.
std::vector<Index> coordinate_columns(const Discretisation& space, Index cell);
/// A step for differences with respect to a node's position.
double coordinate_step(const Discretisation& space, Index cell);

}  // namespace runnel
