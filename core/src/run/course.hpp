#pragma once

#include <memory>
#include <span>
#include <vector>

#include "output/recorder.hpp"
#include "run/earlier_run.hpp"

namespace runnel {

/// Where a run stands: its value of the sweep, the model in use, and that model's simulation. Every
/// call that changes it is collective.
class Course {
 public:
  explicit Course(Sweep& sweep)
      : sweep_(sweep), model_(sweep.first()), analyst_(model_), last_to_write_(model_) {}

  void start();
  void resume(const Checkpoint& checkpoint);
  void start_next_value();
  /// Goes on from the present state with other values of some parameters. If it throws, nothing has
  /// changed.
  void set_parameters(const ParameterValues& values);
  /// Makes a steady case unsolved again, and starts its analysis anew with the model in use.
  void reopen_value();

  Model& model() const { return *model_; }
  /// It is null until the run starts, and if the next value of a sweep fails to.
  Simulation* simulation() const { return simulation_.get(); }
  Index sweep_index() const { return sweep_index_; }
  /// For monitors alone.
  Moment to_measure() const { return {*model_, *simulation_, sweep_index_}; }
  /// For writers too.
  Moment to_write() {
    bring_writers();
    return to_measure();
  }
  /// Hands the writers' memory to those of the model in use.
  void bring_writers();

  /// The model whose analysis drives this value of the sweep, whatever parameters it has changed
  /// since.
  Model& analyst() const { return *analyst_; }
  bool has_finished_value() const;

  /// A checkpoint that has all but the run's history and its count of steps.
  Checkpoint checkpoint();
  /// One that has only what another run needs, to read these levels.
  Checkpoint checkpoint_of(std::span<const TimeLevel> levels) const;

  long analysis_steps = 0;  ///< At this value of the sweep.
  std::vector<Problem::Vector> kept_vectors;

 private:
  bool has_same_coarse_unknowns(const Model& next) const;
  void take_kept_vectors();

  Sweep& sweep_;
  EarlierRuns earlier_runs_;
  std::shared_ptr<Model> model_, analyst_, last_to_write_;
  std::unique_ptr<Simulation> simulation_;
  Index sweep_index_ = 0;
  long reopened_at_ = -1;  ///< The simulation's count of steps at the last `reopen_value`.
};

}  // namespace runnel
