#pragma once

#include <span>
#include <string>
#include <vector>

#include "assembly/jacobian.hpp"
#include "runnel/form.hpp"

namespace runnel {

/// The equations of the unknowns off the mesh, apart from integrals: the terms of structures, and
/// the forms' own equations.
class TermAssembler {
 public:
  /// Collective.
  explicit TermAssembler(const Discretisation& space);

  void add_residual(const State& state, std::span<double> residual);
  void add_couplings(Couplings& couplings);
  /// `magnitudes`, by block, set the steps of the differences that structures need.
  void add_jacobian(const State& state, std::span<const double> magnitudes, Jacobian& jacobian);
  /// The place in the case of a term whose residual is not finite; null if there is none.
  const std::string* find_non_finite(const State& state);

 private:
  /// A structure's term, or a form's own equations.
  struct Piece {
    const std::string* where;
    const Structure* structure;
    Index term;
    const Form* form;
    std::vector<Index> values;  ///< Those of its unknowns.
    Index cell = none;          ///< A cell whose state it also reads.
    bool follows_unknowns = false;
  };

  void add_structure(Structure& structure, const std::string& where);
  void add_form(const Form* form, const std::string& where);
  void load(const Piece& piece, const State& state);
  /// The residual of what `load` has read.
  std::vector<double> evaluate(const Piece& piece, double time) const;
  std::vector<double> differences(const Piece& piece, const State& state,
                                  std::span<const double> magnitudes);

  const Discretisation& space_;
  std::vector<Piece> pieces_;
  Index first_coupling_ = none;
  CellState cell_;
  std::vector<double> values_, rates_;
};

}  // namespace runnel
