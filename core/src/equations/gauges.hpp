#pragma once

#include <span>
#include <vector>

#include "assembly/assembler.hpp"
#include "equations/constant_mode.hpp"
#include "space/value_rules.hpp"

namespace runnel {

/// Finds the constants that the equations leave open, such as the pressure level of an enclosed
/// flow, and chooses them. Every call is collective.
class Gauges {
 public:
  /// `state` must satisfy `rules`. A `LevelCondition` on a constant that is not open becomes one
  /// more of the `rules`.
  Gauges(const Discretisation& space, const State& state, ValueRules& rules, Assembler& assembler,
         Journal& journal);

  /// The values that the solver must leave alone, to make the solution unique.
  std::vector<Index> held_values() const;
  /// Whether the field is given with zero mean, since nothing in the case sets its level.
  bool has_open_level(const Field& field) const;

  /// Call it whenever the mesh moves.
  void follow_mesh(const CellBatches& cells);
  /// Makes the next `remove_defects` check that the boundary fluxes balance.
  void start_step() { checks_balance_ = true; }
  /// Takes each piece's net flux out of a residual, which has one entry per value.
  void remove_defects(const State& state, std::span<double> residual);
  /// Adds the constants to `values`, which `solution` shows.
  void choose_constants(const Solution& solution, std::span<double> values);
  /// Adds the constants that make the held values zero, so that the unknowns alone give the state.
  void zero_held_values(std::span<double> values) const {
    for (const ConstantMode& mode : modes_) mode.zero_held_value(values);
  }

 private:
  void add_field(const Field& field, const State& state, ValueRules& rules, Assembler& assembler);
  void note_open_constant(const Field& field, const Pieces& pieces);

  const Discretisation& space_;
  Journal& journal_;
  std::vector<ConstantMode> modes_;
  bool checks_balance_ = true;
};

}  // namespace runnel
