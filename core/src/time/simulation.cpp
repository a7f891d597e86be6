#include "time/simulation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/defaults.hpp"
#include "equations/homotopy.hpp"
#include "review/review.hpp"
#include "runnel/review.hpp"
#include "time/marking.hpp"
#include "time/start_state.hpp"

namespace runnel {
namespace {

/// Bounds on the weighted residual. A step's mass matrix keeps the error near it; without one,
/// the error of a smooth residual grows with the square of the cells across the domain.
constexpr double step_accuracy = 5e-12;
constexpr double steady_accuracy = 1e-13;

}  // namespace

Simulation::Simulation(Model& model, std::vector<Leaf> leaves, const Snapshot* earlier,
                       const StepControl::Memory* memory)
    : model_(model), journal_(model.journal), control_(model) {
  auto space = discretise(std::move(leaves));
  const State start(earlier != nullptr ? restore(*earlier, *space)
                                       : start_levels(model, *space, control_.start_times()));
  const double now = start.now().time;
  if (memory != nullptr && !is_steady() && size_of(start.levels) < control_.history()) {
    model.setting("time").fail(
        fmt::format("this needs {} time levels, and the checkpoint has {}. Resume with the order, "
                    "and the kind of steps, that the run had.",
                    control_.history(), start.levels.size()));
  }
  if (memory != nullptr) control_.resume(*memory, now);
  require_valid_cells(*space, CellBatches(*space), start, CellsToCheck::all, Status::bad_input);

  pose_first_step(std::move(space), start);
  review_start(model, *mesh_state_, journal_);
  Equations& equations = mesh_state_->equations;
  std::vector<double> residual(equations.rows());
  equations.residual(residual);
  mesh_state_->choose_constants();
  return_to(start);
}

Simulation::Simulation(Model& model, Simulation& earlier)
    : model_(model), journal_(model.journal), control_(model) {
  const MeshState& old = *earlier.mesh_state_;
  auto space = std::make_unique<Discretisation>(
      model.physics, *model.topology, old.space.mesh.leaves, model.schedule.start, model.ranks);
  space->mesh.local.version = old.mesh().version;
  if (model.ranks.any(!std::ranges::equal(space->layout.blocks(), old.space.layout.blocks())))
    throw Error(Status::bad_input,
                "this changes where the fields exist, and a parameter may only move the mesh.");
  State start(old.state.levels);
  for (TimeLevel& level : start.levels) {
    level.positions = space->mesh.local.start_positions;
    model.ranks.together([&] { space->place(level); });
  }
  control_.resume(earlier.memory(), start.now().time);
  pose_first_step(std::move(space), start);
  return_to(start);
  adopt_matrix(earlier.release_matrix(model));
}

void Simulation::pose_first_step(std::unique_ptr<const Discretisation> space, const State& start) {
  const double now = start.now().time;
  State first_step = start;
  open_level(first_step);
  const bool has_no_step = is_steady() ? steps() > 0 : control_.is_finished(now);
  set_time(*space, first_step, has_no_step ? now + model_.schedule.dt : control_.next_time(now));
  mesh_state_ = std::make_unique<MeshState>(model_, std::move(space), std::move(first_step));
  if (!is_steady()) seed_predictor(start.levels);
}

void Simulation::return_to(const State& start) {
  mesh_state_->state = start;
  mesh_state_->equations.assembler.follow_mesh(start);
}

KeptMatrix Simulation::release_matrix(const Model& next) {
  KeptMatrix matrix = mesh_state_->equations.release_matrix();
  if (matrix.analysed_by != next.linear_solver) matrix.analysed_by = nullptr;
  return matrix;
}

void Simulation::solve_again() {
  mesh_state_->solver.forget_factors();
  solve_posed();
}

std::unique_ptr<const Discretisation> Simulation::discretise(std::vector<Leaf> leaves) {
  auto space = std::make_unique<Discretisation>(model_.physics, *model_.topology, std::move(leaves),
                                                model_.schedule.start, model_.ranks);
  space->mesh.local.version = static_cast<int>(++journal_.counts.meshes);
  return space;
}

bool Simulation::is_finished() const {
  if (is_steady()) return steps() > 0;
  return control_.is_finished(time()) || std::ranges::any_of(model_.stop_rules, &StopRule::is_met);
}

/// Makes the present level the newest past one.
void Simulation::open_level(State& state) const {
  if (is_steady()) return;
  std::vector<TimeLevel>& levels = state.levels;
  levels.resize(control_.history() + 1);
  std::rotate(levels.begin(), levels.end() - 1, levels.end());
  levels[0] = levels[1];
}

/// Gives the present level its time, and the state the weights and wall velocities for that time.
void Simulation::set_time(const Discretisation& space, State& state, double time) const {
  state.now().time = state.now().shape_time = time;
  std::vector<double> times;
  for (int k = 0; k <= model_.stepper->history(); ++k) times.push_back(state.levels[k].time);
  std::vector<double> weights(times.size());
  model_.stepper->weights(times, weights);
  state.set_weights(weights);
  state.wall_velocities.clear();
  if (!space.motion.moves()) return;
  if (const auto stencil = control_.wall_stencil(
          times, model_.setting("initial")["history"].text() == "impulsive")) {
    const Journal::Timer timer(journal_, Phase::mesh_motion);
    model_.ranks.together(
        [&] { state.wall_velocities = space.sample_velocities(state.now(), *stencil); });
  }
}

Equations& Simulation::pose(double time) {
  open_level(mesh_state_->state);
  set_time(mesh_state_->space, mesh_state_->state, time);
  mesh_state_->equations.pose();
  return mesh_state_->equations;
}

void Simulation::step() {
  open_level(mesh_state_->state);
  if (is_steady()) {
    solve_posed();
  } else {
    solve_in_time();
  }
  const int rounds = adaptation_rounds(model_, steps());
  for (int round = 0; round < rounds; ++round) {
    const Journal::Timer timer(journal_, Phase::adapt);
    auto leaves = adapted_leaves(model_, *mesh_state_);
    if (!leaves) break;
    remesh(std::move(*leaves));
    solve_posed();
  }
  control_.count_step();
  for (const Reviewer* reviewer : model_.context->all<Reviewer>())
    reviewer->review_step(*mesh_state_);
  const Journal::Timer timer(journal_, Phase::iteration);
  if (!is_steady()) mesh_state_->predictor.record(mesh_state_->state.now());
}

void Simulation::solve_in_time() {
  State& state = mesh_state_->state;
  const double from = state.levels[1].time;
  control_.look_ahead(from);
  const auto attempt = [&](bool predicted) {
    const Journal::Timer timer(journal_, Phase::iteration);
    state.now().time = control_.next_time(from);
    state.now().values = state.levels[1].values;
    if (predicted) mesh_state_->predictor.predict(time(), state.now().values);
    solve_posed();
  };
  for (;; ++journal_.counts.rejected_steps) {
    try {
      try {
        attempt(true);
      } catch (const NotConverged&) {
        if (steps() < 2 || control_.is_adaptive()) throw;
        attempt(false);
      }
    } catch (const Error& error) {
      if (error.status() != Status::solve_failed || !control_.is_adaptive()) throw;
      if (control_.shorten(from)) continue;
      throw Error(error.status(),
                  fmt::format("{} This is with the shortest step, time.min_dt = {}.", error.what(),
                              to_text(model_.schedule.min_dt)));
    }
    if (control_.accepts(mesh_state_->space, state, mesh_state_->equations.unknowns(),
                         mesh_state_->solver.noise()))
      return;
  }
}

/// Solves the present level at its time, from its values.
void Simulation::solve_posed() {
  Equations& equations = mesh_state_->equations;
  const MeshMotion& motion = mesh_state_->space.motion;
  const std::vector<double> start =
      is_steady() ? mesh_state_->state.now().values : std::vector<double>();
  set_time(mesh_state_->space, mesh_state_->state, time());
  equations.pose();
  if (motion.moves() && !motion.is_coupled())
    mesh_state_->require_valid_cells(CellsToCheck::moving, Status::solve_failed);
  try {
    mesh_state_->solver.solve(equations, is_steady() ? steady_accuracy : step_accuracy);
  } catch (const NotConverged& failure) {
    if (failure.at_rounding) {
      throw Error(failure.status(),
                  fmt::format("{} Raise solver.tolerance, or leave it out.", failure.what()));
    }
    if (!is_steady()) throw NotConverged(fmt::format("{} {}", failure.what(), advice()), false);
    journal_.note(fmt::format(
        "Newton's method did not converge from the first guess; continuing from it in steps, {}.",
        defaults::homotopy_meaning));
    solve_by_homotopy(equations, mesh_state_->state, start, mesh_state_->solver, steady_accuracy);
  }
  if (motion.is_coupled())
    mesh_state_->require_valid_cells(CellsToCheck::moving, Status::solve_failed);
  mesh_state_->choose_constants();
}

/// For a time step that did not converge: the cause that a component knows of, or what to try.
std::string Simulation::advice() const {
  for (const Reviewer* reviewer : model_.context->all<Reviewer>()) {
    if (std::string cause = reviewer->explain_failure(*mesh_state_); !cause.empty()) return cause;
  }
  return control_.is_adaptive()
             ? "Try a finer mesh."
             : "Try a shorter time.dt, adaptive steps (time.tolerance), or a finer mesh.";
}

/// From those levels, the newest first, that steps have solved.
void Simulation::seed_predictor(std::span<const TimeLevel> solved) {
  for (auto k = std::min<long>(steps(), size_of(solved)); k-- > 0;)
    mesh_state_->predictor.record(solved[k]);
}

void Simulation::remesh(std::vector<Leaf> leaves) {
  const Snapshot old = take_snapshot(mesh_state_->space, mesh_state_->state.levels);
  auto space = discretise(std::move(leaves));
  State state(restore(old, *space));
  if (steps() == 0 && !is_steady()) {
    std::ranges::move(start_levels(model_, *space, std::span(old.times).subspan(1)),
                      state.levels.begin() + 1);
  }
  const std::vector<double> guess = state.now().values;
  set_time(*space, state, time());
  mesh_state_ = std::make_unique<MeshState>(model_, std::move(space), std::move(state));
  std::vector<TimeLevel>& levels = mesh_state_->state.levels;
  if (!is_steady()) seed_predictor(std::span(levels).subspan(1));
  levels[0].values = guess;
  mesh_state_->require_valid_cells(CellsToCheck::all, Status::solve_failed);
}

Snapshot Simulation::snapshot() const {
  return take_snapshot(mesh_state_->space, mesh_state_->state.levels);
}

}  // namespace runnel
