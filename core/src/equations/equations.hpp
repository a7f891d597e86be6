#pragma once

#include <memory>
#include <span>
#include <vector>

#include "assembly/system_details.hpp"
#include "equations/gauges.hpp"
#include "solve/nonlinear_system.hpp"

namespace runnel {

/// A matrix with its pattern. It can pass to the equations for another value of a parameter.
struct KeptMatrix {
  std::unique_ptr<Details> details = std::make_unique<Details>();
  std::unique_ptr<Jacobian> jacobian{};
  const LinearSolver* analysed_by = nullptr;
};

/// The nonlinear system for the present time level of a state, on one mesh. Its unknowns are the
/// values that no constraint determines. Every call is collective.
class Equations : public NonlinearSystem {
 public:
  /// Poses the equations at the state's present time, as `pose` does. The arguments must outlive
  /// this.
  Equations(const Discretisation& space, State& state, Journal& journal);

  /// Moves the mesh and the fixed values to the present level's time, and recomputes the rates.
  /// Call it after changing the state's time, weights or values.
  void pose();
  /// The same, but does not check again that the boundary fluxes balance.
  void refresh();

  /// Gives up the matrix. These equations can then no longer be solved.
  KeptMatrix release_matrix() { return std::move(matrix_); }
  /// Takes the matrix of earlier equations. If its pattern proves not to fit, a new one is made.
  void adopt_matrix(KeptMatrix matrix);
  /// The change of every value, to first order, that goes with a change of the unknowns. If
  /// unknowns move the mesh, the changes of the nodes' coordinates follow, by node and then axis.
  std::vector<double> expand_change(std::span<const double> change) const;

  const Discretisation& space() const { return space_; }
  const Unknowns& unknowns() const { return unknowns_; }

  Index rows() const override { return unknowns_.owned; }
  std::vector<bool> constraint_blocks() const override;
  std::vector<double> magnitudes() const override { return space_.magnitudes(state_.now().values); }
  std::vector<double> least_magnitudes() const override;
  double rate_weight() const override { return state_.rate_weight(); }
  void get(std::span<double> unknowns) const override;
  void set(std::span<const double> unknowns) override;
  void residual(std::span<double> result) override;
  JacobianView jacobian() override { return assemble(false); }
  JacobianView split_jacobian() override { return assemble(true); }
  SystemOutline outline() const override;
  void require_finite_residual() override { assembler.require_finite_residual(state_); }

 private:
  using Turn = BoundaryValues::Derivatives::Turn;

  JacobianView assemble(bool is_split);
  void follow_shape();
  void apply_rules();
  Gauges find_gauges();
  Expansions expansions(std::vector<Turn>& turns) const;
  void add_turns(std::span<const Turn> turns);

  const Discretisation& space_;
  State& state_;
  Journal& journal_;

 public:
  ValueRules rules;
  Assembler assembler;
  Gauges gauges;

 private:
  Unknowns unknowns_;
  KeptMatrix matrix_;
  /// How the matrix was last assembled, if these equations have done so.
  std::optional<bool> is_split_;
  std::vector<double> by_value_;
};

}  // namespace runnel
