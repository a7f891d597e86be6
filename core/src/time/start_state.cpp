#include "time/start_state.hpp"

#include <fmt/core.h>

#include "mesh/leaves.hpp"
#include "model/model_reader.hpp"
#include "runnel/toolkit/shape_functions.hpp"
#include "space/constraints.hpp"
#include "space/continuity_rules.hpp"

namespace runnel {
namespace {

void limit_cells(const Setting& rule, double cells, const Communicator& ranks) {
  if (cells <= static_cast<double>(CoarseMesh::max_cells) * ranks.size()) return;
  rule.fail(
      fmt::format("this would make {:.3g} cells, and a rank may hold {}. Use fewer levels, "
                  "or more ranks.",
                  cells, CoarseMesh::max_cells));
}

std::vector<Leaf> refine_where(Model& model, const Setting& rule, const std::vector<Leaf>& leaves) {
  const Topology& topology = *model.topology;
  require_forest(model, rule["where"]);
  std::vector<Mark> marks;
  model.ranks.together([&] {
    for (const Leaf& leaf : leaves) {
      const CellShape shape = topology.shape_of_tree(leaf.tree);
      const CellPoint centre{topology.cell_of_tree(leaf.tree),
                             leaf_map(shape, leaf)(reference_cell(shape).centre)};
      const Vec position = model.physics.start_position(centre);
      marks.push_back(rule["where"].function()({position}) != 0 ? Mark::refine : Mark::keep);
    }
  });
  const auto marked = static_cast<double>(std::ranges::count(marks, Mark::refine));
  if (!model.ranks.any(marked > 0)) {
    model.journal.warn(rule.where() +
                       ": \"where\" holds at no cell's centre, so nothing more is refined.");
  }
  limit_cells(rule,
              model.ranks.sum(size_of(leaves) +
                              (LeafPaths(model.coarse.dimension).child_count() - 1) * marked),
              model.ranks);
  return adapt_leaves(model, rule["where"], leaves, marks);
}

void interpolate(const Setting& given, const Field& field, const Discretisation& space,
                 TimeLevel& level) {
  const std::vector<Function> functions = given.functions();
  std::vector<bool> done(level.values.size());
  for (Index cell = 0; cell < space.cells().size(); ++cell) {
    if (!space.covers(field, cell)) continue;
    const auto values = space.layout.of_cell(cell, field);
    const int size = function_count(space.cells().shapes[cell], field.space);
    for (int i = 0; i < size; ++i) {
      if (done[values[i]]) continue;
      done[values[i]] = true;
      const Vec position = space.position_of(level, cell, field.space, i);
      for (int component = 0; component < field.size(); ++component) {
        level.values[values[component * size + i]] =
            functions[component]({position, level.shape_time});
      }
    }
  }
}

}  // namespace

std::vector<Leaf> start_leaves(Model& model) {
  const Communicator& ranks = model.ranks;
  std::vector<Leaf> leaves = root_leaves(model.coarse.cells.size(), ranks);
  const LeafPaths paths(model.coarse.dimension);
  int total_levels = 0;
  for (const Setting& rule : model.setting("refine").items()) {
    const Function& where = rule["where"].function();
    const int levels = where.is_constant() && where({}) == 0 ? 0 : rule["levels"].integer();
    total_levels += levels;
    if (total_levels > paths.max_level()) {
      rule.fail(
          fmt::format("the levels of \"refine\" may add up to at most {}.", paths.max_level()));
    }
    if (where.is_constant())
      limit_cells(rule, std::pow(paths.child_count(), levels) * ranks.sum(size_of(leaves)), ranks);
    for (int level = 0; level < levels; ++level) {
      leaves =
          where.is_constant() ? split_all(leaves, paths, ranks) : refine_where(model, rule, leaves);
    }
  }
  return leaves;
}

std::vector<TimeLevel> start_levels(const Model& model, const Discretisation& space,
                                    std::span<const double> times) {
  const Setting& initial = model.setting("initial");
  const Constraints hanging = hanging_rules(space);
  std::vector<TimeLevel> levels;
  bool is_covered = true;
  for (const double time : times) {
    const bool is_impulsive = initial["history"].text() == "impulsive";
    if (!levels.empty() && is_impulsive && !model.earlier_state) {
      levels.push_back(levels.front());
      levels.back().time = time;
      continue;
    }
    TimeLevel& level = levels.emplace_back(space.make_level(time, is_impulsive ? times[0] : time));
    space.ranks.together([&] {
      // The displacement is given on the mesh as it was made; the other fields, on the moved one.
      for (const bool is_displacement : {true, false}) {
        if (model.earlier_state && !model.earlier_state(space, level, is_displacement))
          is_covered = false;
        for (const Field& field : space.physics.fields) {
          if ((field.id == space.physics.displacement) == is_displacement &&
              initial[field.name].given())
            interpolate(initial[field.name], field, space, level);
        }
        if (is_displacement) space.place(level);
      }
    });
    space.layout.share_from_cells(level.values);
    hanging.apply(level.values);
    if (space.has_displacement()) space.ranks.together([&] { space.place(level); });
  }
  if (model.earlier_state && space.ranks.any(!is_covered))
    model.journal.warn(
        initial["from"].where() +
        ": part of this mesh lies outside that run's, and takes the nearest values that it has.");
  return levels;
}

}  // namespace runnel
