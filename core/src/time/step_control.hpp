#pragma once

#include <optional>
#include <vector>

#include "runnel/time_stepper.hpp"
#include "space/constraints.hpp"
#include "space/unknowns.hpp"
#include "time/forcing.hpp"
#include "time/step_memory.hpp"

namespace runnel {

/// Chooses the time of each step: equally spaced, or so that its error meets the tolerance.
class StepControl {
 public:
  using Memory = StepMemory;

  explicit StepControl(const Model& model);

  bool is_adaptive() const { return schedule_.tolerance > 0; }
  /// How many earlier levels a step needs.
  int history() const { return history_; }
  /// The start time, and those of the levels before it.
  std::vector<double> start_times() const;
  const Memory& memory() const { return memory_; }
  /// Continues from `time`, where an earlier run stood; its schedule may have differed.
  void resume(Memory memory, double time);

  double end() const { return schedule_.end; }
  bool is_finished(double time) const;
  /// Before an adaptive step from `time`: shortens it until it resolves the forcing and ends at any
  /// jump in that, or restarts with short steps if it begins at a jump.
  void look_ahead(double time);
  double next_time(double time) const;
  /// The finite difference that gives a prescribed wall's velocity at `times[0]`; empty if the
  /// stepper's formula on `times` is to be used. On unequal steps, the error of that formula would
  /// jump with every change of step. The pressure follows the wall's acceleration, so it would show
  /// that jump divided by the step.
  std::optional<Stencil> wall_stencil(std::span<const double> times, bool is_impulsive) const;
  /// Returns whether the step that was just solved is accepted, and chooses the length of the next
  /// one. Collective. A block no larger than its `noise` counts as zero.
  bool accepts(const Discretisation& space, const State& state, const Unknowns& unknowns,
               std::span<const double> noise);
  /// Shortens the step from `time` after it failed. Returns false if no shorter step is allowed.
  bool shorten(double time);
  void count_step();

 private:
  double first_dt() const;
  void restart(double time);
  double relative_error(const Discretisation& space, const State& state, const Unknowns& unknowns,
                        std::span<const double> sizes) const;

  const Context& context_;
  Schedule schedule_;
  const TimeStepper& stepper_;
  int order_;
  int history_;
  Memory memory_;
  std::optional<Forcing> forcing_;  ///< For adaptive steps.
  double next_jump_ = HUGE_VAL;
};

}  // namespace runnel
