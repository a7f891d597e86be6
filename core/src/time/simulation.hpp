#pragma once

#include <memory>
#include <vector>

#include "space/transfer.hpp"
#include "time/mesh_state.hpp"
#include "time/step_control.hpp"

namespace runnel {

/// Takes one model through its steps; a steady solve is a single step. Every call is collective.
class Simulation {
 public:
  /// Starts from the case's `initial`, or from `earlier`, on these leaves. Tries the first step's
  /// equations, so that bad input shows before anything is solved or written.
  Simulation(Model& model, std::vector<Leaf> leaves, const Snapshot* earlier = nullptr,
             const StepControl::Memory* memory = nullptr);

  /// Goes on from the state of `earlier`, whose model differs only in its parameters, and takes its
  /// matrix. Throws, leaving `earlier` as it was, if the values are not numbered alike.
  Simulation(Model& model, Simulation& earlier);

  /// These pass the matrix on, so that its pattern need not be built or analysed again.
  KeptMatrix release_matrix(const Model& next);
  void adopt_matrix(KeptMatrix matrix) { mesh_state_->equations.adopt_matrix(std::move(matrix)); }

  bool is_finished() const;
  /// Solves the next step, and adapts the mesh. If it throws, the state is where it failed.
  void step();
  /// Solves a steady case anew, from its present values and on its present mesh.
  void solve_again();
  /// Poses a step to `time` without solving it.
  Equations& pose(double time);

  MeshState& mesh_state() { return *mesh_state_; }
  const MeshState& mesh_state() const { return *mesh_state_; }
  double time() const { return mesh_state_->state.now().time; }
  double end() const { return control_.end(); }
  long steps() const { return control_.memory().steps; }
  const StepControl::Memory& memory() const { return control_.memory(); }
  Snapshot snapshot() const;

 private:
  bool is_steady() const { return model_.schedule.is_steady(); }
  std::unique_ptr<const Discretisation> discretise(std::vector<Leaf> leaves);
  void pose_first_step(std::unique_ptr<const Discretisation> space, const State& start);
  void return_to(const State& start);
  void open_level(State& state) const;
  void set_time(const Discretisation& space, State& state, double time) const;
  void solve_in_time();
  void solve_posed();
  std::string advice() const;

  void seed_predictor(std::span<const TimeLevel> solved);
  void remesh(std::vector<Leaf> leaves);

  Model& model_;
  Journal& journal_;
  StepControl control_;
  std::unique_ptr<MeshState> mesh_state_;
};

}  // namespace runnel
