#include "run/course.hpp"

#include <algorithm>
#include <array>
#include <filesystem>

#include "output/checkpoint_compatibility.hpp"
#include "run/run_states.hpp"
#include "time/start_state.hpp"

namespace runnel {

void Course::start() {
  earlier_runs_.attach(*model_, sweep_.file());
  simulation_ = std::make_unique<Simulation>(*model_, start_leaves(*model_));
}

void Course::resume(const Checkpoint& checkpoint) {
  require_same_problem(checkpoint, sweep_);
  sweep_index_ = static_cast<Index>(checkpoint.sweep_index);
  if (sweep_index_ > 0) model_ = analyst_ = sweep_.make_model(sweep_index_);
  const ParameterValues changes = stored_changes(checkpoint, sweep_.given());
  if (!changes.empty() && changes != model_->changes) {
    analyst_->components.restore_states(checkpoint.plugin_states);
    model_ = sweep_.make_model(sweep_index_, changes);
  }
  last_to_write_ = model_;
  require_same_model(checkpoint, *model_, sweep_.file());
  model_->topology->adopt_order(checkpoint.cell_of_tree);
  model_->components.restore_states(checkpoint.plugin_states);
  // An adaptive run that has taken no step yet reads `initial` again on each new mesh.
  if (checkpoint.memory.steps == 0) earlier_runs_.attach(*model_, sweep_.file());
  simulation_ = std::make_unique<Simulation>(*model_, checkpoint.snapshot.leaves,
                                             &checkpoint.snapshot, &checkpoint.memory);
  load_entry(checkpoint, analysis_key, analysis_steps);
  if (model_->analysis != nullptr) take_kept_vectors();
}

void Course::start_next_value() {
  const std::shared_ptr<Model> next = sweep_.make_model(++sweep_index_);
  next->components.restore_states(analyst_->components.save_states(Analysis::kind));
  const bool continues = next->schedule.is_steady() && has_same_coarse_unknowns(*next);
  if (continues) next->topology->adopt_order(model_->topology->order());
  Snapshot earlier = continues ? simulation_->snapshot() : Snapshot();
  std::vector<Leaf> leaves = start_leaves(*next);
  // An adapted mesh is kept, unless the sweep changes the mesh that adapting starts from.
  if (continues && next->estimator && !next->ranks.any(leaves != start_leaves(*model_)))
    leaves = earlier.leaves;
  earlier.times = earlier.shape_times = {next->schedule.start};
  KeptMatrix matrix = simulation_->release_matrix(*next);
  simulation_.reset();
  model_ = analyst_ = next;
  bring_writers();
  analysis_steps = 0;
  kept_vectors.clear();
  if (!continues) earlier_runs_.attach(*model_, sweep_.file());
  simulation_ =
      std::make_unique<Simulation>(*model_, std::move(leaves), continues ? &earlier : nullptr);
  simulation_->adopt_matrix(std::move(matrix));
}

void Course::set_parameters(const ParameterValues& values) {
  const Journal::Timer timer(model_->journal, Phase::set_up);
  ParameterValues changes = values;
  changes.insert(model_->changes.begin(), model_->changes.end());
  for (const auto& [name, value] : values) model_->parameter(Setting(name, sweep_.file(), name));
  if (changes == model_->changes) return;
  const std::shared_ptr<Model> next = sweep_.make_model(sweep_index_, changes);
  if (!has_same_coarse_unknowns(*next))
    throw Error(Status::bad_input,
                "with " + to_text(values) +
                    ", the case has other cells or unknowns than before. A parameter may move the "
                    "mesh, but not make it anew; move it with a node_update or with a curve.");
  next->topology->adopt_order(model_->topology->order());
  next->earlier_state = model_->earlier_state;
  next->components.restore_states(
      model_->components.save_states_except(std::array{Writer::kind, Analysis::kind}));
  simulation_ = std::make_unique<Simulation>(*next, *simulation_);
  model_ = next;
}

void Course::reopen_value() {
  model_->components.restore_states(analyst_->components.save_states(Analysis::kind));
  analyst_ = model_;
  analysis_steps = 0;
  kept_vectors.clear();
  reopened_at_ = simulation_->steps();
}

void Course::bring_writers() {
  if (last_to_write_ != model_)
    model_->components.restore_states(last_to_write_->components.save_states(Writer::kind));
  last_to_write_ = model_;
}

bool Course::has_finished_value() const {
  return analyst_->analysis != nullptr
             ? analyst_->analysis->is_finished(analysis_steps)
             : simulation_->is_finished() && simulation_->steps() > reopened_at_;
}

/// Whether the present solution can start the next model's solve: a parameter may change the mesh.
bool Course::has_same_coarse_unknowns(const Model& next) const {
  return next.coarse.cells.nodes == model_->coarse.cells.nodes &&
         std::ranges::equal(next.physics.groups, model_->physics.groups, {}, &UnknownGroup::count,
                            &UnknownGroup::count);
}

Checkpoint Course::checkpoint_of(std::span<const TimeLevel> levels) const {
  Checkpoint result{print_json(sweep_.given()),
                    mesh_marks(model_->coarse),
                    model_->topology->order(),
                    layout_of(*model_),
                    sweep_index_,
                    0,
                    simulation_->memory(),
                    {},
                    {},
                    take_snapshot(simulation_->mesh_state().space, levels)};
  store_entry(result, case_file_key, std::filesystem::absolute(sweep_.file()).string());
  store_entry(result, parameters_key, model_->changes);
  return result;
}

/// The kept vectors are stored as further time levels, of which a steady state has no need.
Checkpoint Course::checkpoint() {
  const MeshState& mesh_state = simulation_->mesh_state();
  std::vector<TimeLevel> with_kept;
  if (model_->analysis != nullptr) {
    with_kept.assign(1 + kept_vectors.size(), mesh_state.state.now());
    simulation_->mesh_state().equations.gauges.zero_held_values(with_kept[0].values);
  }
  const Unknowns& unknowns = mesh_state.equations.unknowns();
  for (std::size_t k = 0; k < kept_vectors.size(); ++k) {
    std::vector<double>& values = with_kept[1 + k].values;
    for (Index i = 0; i < unknowns.owned; ++i) values[unknowns.values[i]] = kept_vectors[k].at(i);
    mesh_state.space.layout.halo().fill_ghosts(values);
  }
  Checkpoint result = checkpoint_of(with_kept.empty() ? mesh_state.state.levels : with_kept);
  store_entry(result, analysis_key, analysis_steps);
  bring_writers();
  result.plugin_states.merge(analyst_->components.save_states(Analysis::kind));
  result.plugin_states.merge(model_->components.save_states());
  return result;
}

void Course::take_kept_vectors() {
  MeshState& mesh_state = simulation_->mesh_state();
  std::vector<TimeLevel>& levels = mesh_state.state.levels;
  const Unknowns& unknowns = mesh_state.equations.unknowns();
  for (const TimeLevel& level : std::span(levels).subspan(1)) {
    Problem::Vector& vector = kept_vectors.emplace_back();
    for (Index i = 0; i < unknowns.owned; ++i) vector.push_back(level.values[unknowns.values[i]]);
  }
  levels.resize(1);
}

}  // namespace runnel
