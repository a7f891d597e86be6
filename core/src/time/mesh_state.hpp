#pragma once

#include <memory>
#include <vector>

#include "assembly/cell_check.hpp"
#include "equations/equations.hpp"
#include "model/model.hpp"
#include "time/predictor.hpp"

namespace runnel {

/// All that lives on one mesh: the state, its equations and their solver. Adapting the mesh makes
/// a new one.
class MeshState : public Solution {
  std::unique_ptr<const Discretisation> owned_space_;

 public:
  /// Poses the equations for the state's present time and weights. Collective.
  MeshState(Model& model, std::unique_ptr<const Discretisation> discretisation, State start);

  /// Throws an `Error` with this status if a cell is inside out. Collective.
  void require_valid_cells(CellsToCheck which, Status status) const {
    runnel::require_valid_cells(space, equations.assembler.cells(), state, which, status);
  }
  /// Chooses the constants that the equations leave open. Collective.
  void choose_constants() { equations.gauges.choose_constants(*this, state.now().values); }

  const Communicator& ranks() const override { return space.ranks; }
  const LocalMesh& mesh() const override { return space.mesh.local; }
  std::span<const Field> fields() const override { return space.physics.fields; }
  Instant instant() const override { return space.instant(state.now()); }
  std::span<const Vec> positions() const override { return state.now().positions; }
  void load(Index cell, CellState& result) const override { space.load(state, cell, result); }
  bool has_open_level(const Field& field) const override {
    return equations.gauges.has_open_level(field);
  }
  void sum_at_nodes(std::span<double> numbers, int width) const override;
  void sum_at_images(std::span<double> numbers, int width) const override;
  std::vector<double> reactions(const Field& field) const override;
  bool covers(const Field& field, Index cell) const override { return space.covers(field, cell); }
  std::span<const Field> kept_fields() const override { return space.physics.kept_fields; }
  std::span<double> kept_values(const Field& field, Index cell) const override;
  bool has_jumps(const Field& field) const override {
    return field.space == Space::discontinuous_linear || field.id == space.physics.cut.field;
  }

  const Discretisation& space;
  mutable State state;          ///< Monitors change its kept fields.
  mutable Equations equations;  ///< Reactions use its scratch space.
  Predictor predictor;
  NonlinearSolver solver;
};

}  // namespace runnel
