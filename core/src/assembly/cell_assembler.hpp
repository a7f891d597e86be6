#pragma once

#include <functional>
#include <span>
#include <vector>

#include "assembly/cell_batches.hpp"
#include "assembly/jacobian.hpp"
#include "runnel/form.hpp"

namespace runnel {

/// What is integrated: an element, a form, or an element that is a form.
struct Integrand {
  const Element* element = nullptr;
  const Form* form = nullptr;
  std::string where;  ///< Its place in the case.
  bool reads_values =
      true;  ///< If not, its Jacobian has only the part that comes through the shape.
};

/// Runs one integrand over batches of cells or faces, and adds what it gives to the whole.
class CellAssembler {
 public:
  /// `region`, per coarse cell, chooses among the batches. If it is null, all count.
  CellAssembler(Integrand integrand, const Discretisation& space, const CellBatches& cells,
                const std::vector<bool>* region);

  using CellMatrix = std::function<void(const Batch& batch, std::span<const Pack> entries)>;
  /// Gives each batch's Jacobians to `use`, and adds them to nothing.
  void visit_jacobians(const State& state, const CellMatrix& use);
  /// From now on, `add_couplings` and `add_jacobian` take only the batches that have one of these
  /// cells. Empty: all.
  void assemble_only(std::vector<bool> cells) { is_assembled_ = std::move(cells); }

  const std::string& where() const { return integrand_.where; }
  /// Adds to an array with one entry per value.
  void add_residual(const State& state, std::span<double> residual);
  /// Declares the couplings that `add_jacobian` fills.
  void add_couplings(Couplings& couplings);
  void add_jacobian(const State& state, Jacobian& jacobian);
  /// Adds, by value, the part of the Jacobian's diagonal that comes through the rates.
  void add_inertia(const State& state, std::span<double> diagonal);

 private:
  CellBlock gather(Index batch, const State& state);
  void integrate(Form::Integral integral, const Batch& batch, const CellBlock& block,
                 std::span<Pack> result) const;
  void difference_in_shape(const Batch& batch, const CellBlock& block,
                           std::span<Pack> derivative) const;

  bool is_assembled(const Batch& batch) const;

  std::vector<bool> is_assembled_;
  Integrand integrand_;
  const Discretisation& space_;
  const CellBatches& cells_;
  std::vector<const Batch*> batches_;
  Table<Index> indices_;  ///< Per batch: the integrand's values, by local number and then lane.
  Index first_coupling_ = none;
  std::vector<Pack> values_, rates_, results_;
};

/// The columns that stand for a cell's node coordinates, by axis and then node.
std::vector<Index> coordinate_columns(const Discretisation& space, Index cell);
/// A step for differences with respect to a node's position.
double coordinate_step(const Discretisation& space, Index cell);

}  // namespace runnel
