#include "equations/gauges.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/defaults.hpp"
#include "equations/open_constant.hpp"

namespace runnel {
namespace {

/// For each piece, the last `LevelCondition` on the field whose point lies in it, or null.
/// Collective.
std::vector<const Placed<BoundaryCondition>*> level_conditions(const Discretisation& space,
                                                               const Field& field,
                                                               const Pieces& pieces,
                                                               Journal& journal) {
  std::vector<const Placed<BoundaryCondition>*> result(pieces.count);
  for (const auto& placed : space.physics.conditions) {
    const auto* level = dynamic_cast<const LevelCondition*>(placed.component);
    if (level == nullptr || level->field().id != field.id) continue;
    const Index cell = pieces.count == 1 ? none : find_cell(space, field, level->point()).cell;
    const double piece =
        space.ranks.max(cell == none ? 0 : pieces.of_cell[space.mesh.local.coarse_cells[cell]]);
    if (const auto* earlier = std::exchange(result[static_cast<Index>(piece)], &placed)) {
      journal.warn(
          fmt::format("{}: this has no effect, since a later condition sets the level of the {}.",
                      earlier->where, field.name));
    }
  }
  return result;
}

/// This rank's values of the field, by piece. Collective.
std::vector<std::vector<Index>> values_by_piece(const Field& field, const Pieces& pieces,
                                                const Discretisation& space) {
  // The masters of hanging values may be in none of this rank's cells, so the ranks compare notes.
  std::vector<double> piece_from_one(space.layout.size());
  for (Index cell = 0; cell < space.cells().size(); ++cell) {
    if (!space.covers(field, cell)) continue;
    for (const Index value : space.layout.of_cell(cell, field))
      piece_from_one[value] = pieces.of_cell[space.mesh.local.coarse_cells[cell]] + 1;
  }
  space.layout.halo().max(piece_from_one);
  std::vector<std::vector<Index>> result(pieces.count);
  for (Index value = 0; value < space.layout.size(); ++value) {
    if (piece_from_one[value] > 0)
      result[static_cast<Index>(piece_from_one[value]) - 1].push_back(value);
  }
  return result;
}

}  // namespace

Gauges::Gauges(const Discretisation& space, const State& state, ValueRules& rules,
               Assembler& assembler, Journal& journal)
    : space_(space), journal_(journal) {
  const Physics& physics = space.physics;
  for (const Field& field : physics.fields) {
    const auto sets_level = [&](const BoundaryCondition* condition) {
      const auto* level = dynamic_cast<const LevelCondition*>(condition);
      return level != nullptr && level->field().id == field.id;
    };
    if (std::ranges::count(physics.constant_fields, field.id) > 0 ||
        std::ranges::any_of(physics.condition_list(), sets_level))
      add_field(field, state, rules, assembler);
  }
}

void Gauges::add_field(const Field& field, const State& state, ValueRules& rules,
                       Assembler& assembler) {
  const bool is_declared = std::ranges::count(space_.physics.constant_fields, field.id) > 0;
  const Pieces pieces = pieces_of_field(space_.topology, space_.physics, field);
  const auto values = values_by_piece(field, pieces, space_);
  const auto conditions = level_conditions(space_, field, pieces, journal_);
  for (Index piece = 0; piece < pieces.count; ++piece) {
    const auto* placed = conditions[piece];
    const auto* level =
        placed != nullptr ? dynamic_cast<const LevelCondition*>(placed->component) : nullptr;
    if (is_declared && is_constant_open(values[piece], space_, rules, state, assembler)) {
      if (level == nullptr) note_open_constant(field, pieces);
      ConstantMode& mode = modes_.emplace_back(field, values[piece], level, space_, rules.all());
      mode.measure_cells(assembler.cells());
      if (const Field* vector = space_.physics.vector_constrained_by(field))
        mode.balance.emplace(space_, *vector, pieces, piece);
    } else if (level != nullptr) {
      journal_.warn(
          fmt::format("{}: an open or elastic boundary already sets the level of the {}, so {} "
                      "Remove the condition.",
                      placed->where, field.name, defaults::needless_gauge));
      rules.add_point_value(*level, placed->where);
      rules.update(state);
    }
  }
}

void Gauges::note_open_constant(const Field& field, const Pieces& pieces) {
  const bool is_whole = pieces.count == 1;
  journal_.note(fmt::format(
      "{}{}, so the {} is known only up to a constant; it is reported with zero mean{}.",
      space_.physics.vector_constrained_by(field) != nullptr ? defaults::enclosed
                                                             : "no condition fixes a value",
      is_whole ? "" : fmt::format(" in some of the {} separate pieces of the domain", pieces.count),
      field.name, is_whole ? "" : " in each of those"));
}

std::vector<Index> Gauges::held_values() const {
  std::vector<Index> held(modes_.size());
  std::ranges::transform(modes_, held.begin(), &ConstantMode::held);
  return held;
}

bool Gauges::has_open_level(const Field& field) const {
  return std::ranges::any_of(modes_,
                             [&](const ConstantMode& mode) { return mode.leaves_open(field); });
}

void Gauges::follow_mesh(const CellBatches& cells) {
  for (ConstantMode& mode : modes_) mode.measure_cells(cells);
}

void Gauges::remove_defects(const State& state, std::span<double> residual) {
  for (ConstantMode& mode : modes_) {
    const double defect = mode.remove_defect(residual);
    if (checks_balance_ && mode.balance) mode.balance->judge(defect, state, journal_);
  }
  checks_balance_ = false;
}

void Gauges::choose_constants(const Solution& solution, std::span<double> values) {
  for (ConstantMode& mode : modes_) mode.set_level(solution, values);
}

}  // namespace runnel
