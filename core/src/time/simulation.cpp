#include "time/simulation.hpp"

#include <fmt/core.h>

#include <algorithm>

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

Simulation::Simulation(Model& model, Journal& journal, std::vector<Leaf> leaves,
                       const Snapshot* earlier, const StepControl::Memory* memory)
    : model_(model),
      journal_(journal),
      control_(model),
      mesh_state_(std::make_unique<MeshState>(model, std::move(leaves), journal)) {
  State& state = mesh_state_->state;
  Equations& equations = mesh_state_->equations;
  state.levels = earlier != nullptr
                     ? restore(*earlier, mesh_state_->space)
                     : start_levels(model, mesh_state_->space, control_.start_times());
  if (memory != nullptr && !is_steady() && size_of(state.levels) < control_.history()) {
    model.setting("time").fail(
        fmt::format("this needs {} time levels, and the checkpoint has {}. Resume with the order, "
                    "and the kind of steps, that the run had.",
                    control_.history(), state.levels.size()));
  }
  if (memory != nullptr) control_.resume(*memory, time());
  if (!is_steady()) seed_predictor(state.levels);
  equations.require_valid_cells(false, Status::bad_input);

  const State start = state;
  const double next = is_finished() ? time() + model.schedule.dt : control_.next_time(time());
  open_level();
  mesh_state_->prepare(set_time(next));
  review_start(model, *mesh_state_, journal);
  std::vector<double> residual(equations.unknowns().owned);
  equations.residual(residual);
  equations.set_levels();
  state = start;
  equations.follow_positions();
}

bool Simulation::is_finished() const {
  return is_steady() ? steps() > 0 : control_.is_finished(time());
}

/// Makes the present level the newest past one.
void Simulation::open_level() {
  if (is_steady()) return;
  std::vector<TimeLevel>& levels = mesh_state_->state.levels;
  levels.resize(control_.history() + 1);
  std::rotate(levels.begin(), levels.end() - 1, levels.end());
  levels[0] = levels[1];
}

/// Returns the weights for the rates. Collective.
std::vector<double> Simulation::set_time(double time) {
  State& state = mesh_state_->state;
  state.now().time = state.now().shape_time = time;
  std::vector<double> times;
  for (int k = 0; k <= model_.stepper->history(); ++k) times.push_back(state.levels[k].time);
  std::vector<double> weights(times.size());
  model_.stepper->weights(times, weights);
  state.wall_velocities.clear();
  if (!mesh_state_->space.motion.moves()) return weights;
  if (const auto stencil = control_.wall_stencil(
          times, model_.setting("initial")["history"].text() == "impulsive")) {
    const Journal::Timer timer(journal_, Phase::mesh_motion);
    model_.ranks().together([&] {
      state.wall_velocities = mesh_state_->space.sample_velocities(state.now(), *stencil);
    });
  }
  return weights;
}

Equations& Simulation::pose(double time) {
  open_level();
  mesh_state_->equations.pose(set_time(time));
  return mesh_state_->equations;
}

void Simulation::step() {
  open_level();
  if (is_steady()) {
    solve_posed();
  } else {
    solve_in_time();
  }
  const int rounds = adaptation_rounds(model_, steps() == 0);
  for (int round = 0; round < rounds; ++round) {
    const Journal::Timer timer(journal_, Phase::adapt);
    auto leaves = adapted_leaves(model_, *mesh_state_);
    if (!leaves) break;
    remesh(std::move(*leaves));
    solve_posed();
  }
  control_.count_step();
  for (const Reviewer* reviewer : model_.all<Reviewer>()) reviewer->review_step(*mesh_state_);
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
                         mesh_state_->solver->noise()))
      return;
  }
}

/// Solves the present level at its time, from its values.
void Simulation::solve_posed() {
  Equations& equations = mesh_state_->equations;
  const MeshMotion& motion = mesh_state_->space.motion;
  const std::vector<double> start =
      is_steady() ? mesh_state_->state.now().values : std::vector<double>();
  equations.pose(set_time(time()));
  if (motion.moves() && !motion.is_coupled())
    equations.require_valid_cells(true, Status::solve_failed);
  try {
    mesh_state_->solver->solve(is_steady() ? steady_accuracy : step_accuracy);
  } catch (const NotConverged& failure) {
    if (failure.at_rounding) {
      throw Error(failure.status(),
                  fmt::format("{} Raise solver.tolerance, or leave it out.", failure.what()));
    }
    if (!is_steady()) throw NotConverged(fmt::format("{} {}", failure.what(), advice()), false);
    solve_by_continuation(start);
  }
  if (motion.is_coupled()) equations.require_valid_cells(true, Status::solve_failed);
  equations.set_levels();
}

/// For a time step that did not converge: the cause that a component knows of, or what to try.
std::string Simulation::advice() const {
  for (const Reviewer* reviewer : model_.all<Reviewer>()) {
    if (std::string cause = reviewer->explain_failure(*mesh_state_); !cause.empty()) return cause;
  }
  return control_.is_adaptive()
             ? "Try a finer mesh."
             : "Try a shorter time.dt, adaptive steps (time.tolerance), or a finer mesh.";
}

void Simulation::solve_by_continuation(const std::vector<double>& start) {
  journal_.note(
      "Newton's method did not converge from the first guess; continuing from it in "
      "steps, which from rest are steps in the Reynolds number.");
  Equations& equations = mesh_state_->equations;
  std::vector<double>& values = mesh_state_->state.now().values;
  equations.start_continuation(start);
  std::vector<double> reached = start;
  double progress = 0;
  double stride = 0.25;
  for (int tries = 1; progress < 1; ++tries) {
    const double target = std::min(progress + stride, 1.0);
    values = reached;
    equations.set_progress(target);
    try {
      mesh_state_->solver->solve(target < 1 ? 1e-7 : steady_accuracy);
    } catch (const NotConverged& failure) {
      stride = (target - progress) / 4;
      if (stride > std::max(1e-12, 1e-3 * progress) && tries < 200) continue;
      throw Error(failure.status(),
                  fmt::format("{} Continuation got {:.3g}% of the way from the first guess. Try a "
                              "finer mesh or an unsteady run; there may be no steady solution.",
                              failure.what(), 100 * progress));
    }
    reached = values;
    progress = target;
    stride *= 1.7;
  }
}

/// From those levels, the newest first, that steps have solved.
void Simulation::seed_predictor(std::span<const TimeLevel> solved) {
  for (auto k = std::min<long>(steps(), size_of(solved)); k-- > 0;)
    mesh_state_->predictor.record(solved[k]);
}

void Simulation::remesh(std::vector<Leaf> leaves) {
  const Snapshot old = take_snapshot(mesh_state_->space, mesh_state_->state.levels);
  auto mesh_state = std::make_unique<MeshState>(model_, std::move(leaves), journal_);
  std::vector<TimeLevel>& levels = mesh_state->state.levels;
  levels = restore(old, mesh_state->space);
  if (steps() == 0 && !is_steady()) {
    std::ranges::move(start_levels(model_, mesh_state->space, std::span(old.times).subspan(1)),
                      levels.begin() + 1);
  }
  mesh_state_ = std::move(mesh_state);
  if (!is_steady()) seed_predictor(std::span(levels).subspan(1));
  const std::vector<double> guess = levels[0].values;
  mesh_state_->prepare(set_time(time()));
  levels[0].values = guess;
  mesh_state_->equations.require_valid_cells(false, Status::solve_failed);
}

Snapshot Simulation::snapshot() const {
  return take_snapshot(mesh_state_->space, mesh_state_->state.levels);
}

}  // namespace runnel
