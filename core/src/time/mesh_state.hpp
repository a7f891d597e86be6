#pragma once

#include <memory>
#include <vector>

#include "model/model.hpp"
#include "time/predictor.hpp"

namespace runnel {

/// All that lives on one mesh: the state, its equations and their solver. Adapting the mesh makes
/// a new mesh_state.
class MeshState : public Solution {
 public:
  /// Collective. Fill `state.levels`, then call `prepare`.
  MeshState(Model& model, std::vector<Leaf> leaves, Journal& journal);
  /// Poses the equations of the present level for the first time, and numbers the unknowns.
  void prepare(std::span<const double> weights);

  const Communicator& ranks() const override { return space.ranks; }
  const LocalMesh& mesh() const override { return space.mesh.local; }
  std::span<const Field> fields() const override { return space.physics.fields; }
  Instant instant() const override { return space.instant(state.now()); }
  std::span<const Vec> positions() const override { return state.now().positions; }
  void load(Index cell, CellState& result) const override { space.load(state, cell, result); }
  bool has_open_level(const Field& field) const override { return equations.has_open_level(field); }
  void sum_at_nodes(std::span<double> numbers, int width) const override;
  void sum_at_images(std::span<double> numbers, int width) const override;
  std::vector<double> reactions(const Field& field) const override;

  Discretisation space;
  State state;
  mutable Equations equations;  ///< Reactions use its scratch space.
  Predictor predictor;
  std::unique_ptr<NonlinearSolver> solver;

 private:
  Model& model_;
  Journal& journal_;
};

}  // namespace runnel
