#pragma once

#include <span>
#include <string>
#include <vector>

#include "runnel/cell_state.hpp"
#include "runnel/curve.hpp"
#include "runnel/element.hpp"
#include "runnel/local_mesh.hpp"

namespace runnel {

/// A group of unknowns off the mesh: unknowns that belong to no field, such as a wall's
/// displacements. They start at zero, each has one equation, and every rank knows them all.
struct UnknownGroup {
  std::string name;
  Index count = 0;
  /// A size below which they count as small, for convergence tests and finite differences.
  double typical = 1;
  /// Whether they are Lagrange multipliers, which do not appear in their own equations.
  bool is_constraint = false;
};

/// One contribution to the equations of a few unknowns off the mesh, such as that of one cell of a
/// beam.
struct Term {
  std::vector<Index> unknowns;  ///< Those it reads, and whose equations it adds to.
  Index cell = none;            ///< A local cell whose state it also reads.
};

struct TermState {
  double time = 0;
  std::span<const double> values;  ///< Ordered as `Term::unknowns`.
  std::span<const double> rates;
  const CellState& cell;  ///< Meaningful if the term names a cell.
};

/// An element that has no integrals over the cells: its equations are those of the unknowns that it
/// declares with `Context::add_unknowns`. The core sums the terms of all ranks, and differentiates
/// them.
class Structure : public Element {
 public:
  std::vector<Field> fields() const override { return {}; }
  void residual(const CellBlock& /*block*/, std::span<Pack> /*residual*/) const override {}
  void jacobian(const CellBlock& /*block*/, std::span<Pack> /*jacobian*/) const override {}

  /// This rank's terms; each must be on exactly one rank. Called for every new mesh. Collective.
  virtual std::vector<Term> terms(const LocalMesh& mesh) = 0;
  /// Adds to `residual`, which is ordered as the term's unknowns.
  virtual void add_residual(Index term, const TermState& state,
                            std::span<double> residual) const = 0;
};

}  // namespace runnel
