#include "time/marking.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/blame.hpp"
#include "mesh/leaves.hpp"
#include "model/model_reader.hpp"

namespace runnel {
namespace {

/// Whether all fields other than constraints are zero up to rounding error. An error estimate is
/// then meaningless.
bool is_at_rest(const MeshState& mesh_state) {
  const std::vector<double> sizes = mesh_state.equations.magnitudes();
  const std::vector<double> noise = mesh_state.solver.noise();
  return std::ranges::all_of(mesh_state.fields(), [&](const Field& field) {
    return field.is_constraint || sizes[field.id] <= noise[field.id];
  });
}

/// Raises the refinement threshold until the refined mesh is expected to stay within
/// `max_unknowns`.
double affordable_threshold(const Model& model, const MeshState& mesh_state,
                            std::span<const double> estimates) {
  const Setting& adapt = model.setting("adapt");
  const Communicator& ranks = model.ranks;
  const auto unknowns = static_cast<double>(mesh_state.equations.unknowns().total);
  const double cells = ranks.sum(size_of(estimates));
  const double affordable = (adapt["max_unknowns"].number() / std::max(unknowns, 1.0) - 1) * cells /
                            (LeafPaths(model.coarse.dimension).child_count() - 1);
  const int max_level = adapt["max_level"].integer();
  const auto marked = [&](double threshold) {
    double count = 0;
    for (std::size_t cell = 0; cell < estimates.size(); ++cell) {
      if (estimates[cell] > threshold && mesh_state.mesh().levels[cell] < max_level) ++count;
    }
    return ranks.sum(count);
  };
  double threshold = adapt["refine_above"].number();
  if (marked(threshold) <= std::max(affordable, 0.0)) return threshold;
  model.journal.warn(
      fmt::format("refinement is held back by adapt.max_unknowns, {}, so the error stays "
                  "above refine_above. Raise either.",
                  adapt["max_unknowns"].integer()));
  // Use only half of the budget, because the 2:1 balance splits neighbours too.
  while (marked(threshold) > std::max(affordable / 2, 0.0)) threshold *= 1.1;
  return threshold;
}

}  // namespace

std::optional<std::vector<Leaf>> adapted_leaves(Model& model, const MeshState& mesh_state) {
  const Setting& adapt = model.setting("adapt");
  if (is_at_rest(mesh_state)) return {};
  const std::vector<double> estimates = blaming(
      adapt.where(), Status::solve_failed, [&] { return model.estimator->estimate(mesh_state); });
  const double refine_above = affordable_threshold(model, mesh_state, estimates);
  const double coarsen_below = adapt["coarsen_below"].given()
                                   ? adapt["coarsen_below"].number()
                                   : adapt["refine_above"].number() / 100;
  const int max_level = adapt["max_level"].integer();

  const std::vector<Leaf>& leaves = mesh_state.space.mesh.leaves;
  std::vector<Mark> marks(leaves.size(), Mark::keep);
  for (std::size_t cell = 0; cell < leaves.size(); ++cell) {
    if (estimates[cell] > refine_above && leaves[cell].level < max_level)
      marks[cell] = Mark::refine;
    if (estimates[cell] < coarsen_below && leaves[cell].level > 0) marks[cell] = Mark::coarsen;
  }
  const Communicator& ranks = model.ranks;
  if (!ranks.any(std::ranges::count(marks, Mark::keep) < size_of(marks))) return {};
  std::vector<Leaf> result = adapt_leaves(model, adapt, leaves, marks);
  // Without a split, only merging can have changed the mesh, and that changes the count.
  if (!ranks.any(std::ranges::count(marks, Mark::refine) > 0) &&
      ranks.total(size_of(result)) == ranks.total(size_of(leaves))) {
    return {};
  }
  return result;
}

int adaptation_rounds(const Model& model, long steps_done) {
  if (!model.estimator) return 0;
  const Setting& adapt = model.setting("adapt");
  if (steps_done > 0)
    return steps_done % adapt["every"].integer() == 0 ? adapt["rounds"].integer() : 0;
  const Setting& given = adapt["first_rounds"];
  return given.given() ? given.integer() : std::max(10, 2 * adapt["max_level"].integer());
}

}  // namespace runnel
