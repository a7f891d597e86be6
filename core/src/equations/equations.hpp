#pragma once

#include <memory>
#include <span>
#include <vector>

#include "assembly/cell_assembler.hpp"
#include "assembly/system_details.hpp"
#include "assembly/term_assembler.hpp"
#include "equations/constant_mode.hpp"
#include "parallel/journal.hpp"
#include "space/boundary_values.hpp"
#include "space/point_value.hpp"

namespace runnel {

/// The nonlinear system for the present level of a state, on one mesh. Vectors hold this rank's
/// unknowns. Every call is collective.
class Equations {
 public:
  /// `solution` must show `state`. Call `pose`, then `number_unknowns`, before anything else.
  Equations(const Discretisation& space, State& state, const Solution& solution, Journal& journal);

  /// Moves the mesh and the boundary values to the present level's time. `weights` turn the levels
  /// into rates.
  void pose(std::span<const double> weights);
  void number_unknowns();
  /// Takes the state's positions as they are, after it was replaced.
  void follow_positions() { cells_.update(state_); }

  const Discretisation& space() const { return space_; }
  double rate_weight() const { return state_.rate_weight; }
  const Unknowns& unknowns() const { return unknowns_; }
  std::vector<double> magnitudes() const { return space_.magnitudes(state_.now().values); }
  void get(std::span<double> unknowns) const;
  void set(std::span<const double> unknowns);
  void residual(std::span<double> result);
  Jacobian& jacobian();
  /// Chooses the constants that the equations leave open.
  void set_levels();
  bool has_open_level(const Field& field) const;

  /// Bends the problem so that `start` solves it at progress 0; progress 1 is the true problem.
  /// From rest this scales all that drives the flow, and so its Reynolds number.
  void start_continuation(const std::vector<double>& start);
  void set_progress(double progress);

  /// Throws if a cell is inside out.
  void require_valid_cells(bool moving_only, Status status) const;
  /// Throws, naming the component, if one gives a residual that is not finite.
  void require_finite_residual();
  /// The elements' part of the residual, by value, from this rank's cells. Not collective.
  std::vector<double> element_residual();

 private:
  void make_rules();
  void find_open_levels(const Field& field);
  void follow_shape();
  void finish_values();
  void assemble(std::vector<double>& by_value);
  std::vector<double> response(std::vector<double> values);
  using Turn = BoundaryValues::Derivatives::Turn;
  Expansions expansions(std::vector<Turn>& turns) const;
  void add_turns(std::span<const Turn> turns);

  const Discretisation& space_;
  State& state_;
  const Solution& solution_;
  Journal& journal_;
  Constraints hanging_;
  Constraints constraints_;
  BoundaryValues boundary_values_;
  CellBatches cells_;
  std::vector<CellAssembler> elements_;
  TermAssembler terms_;
  std::vector<ConstantMode> modes_;
  std::vector<PointValue> point_values_;
  Unknowns unknowns_;
  Details details_{space_, state_, constraints_, unknowns_, elements_};
  std::unique_ptr<Jacobian> jacobian_;

  std::vector<double> weights_;
  std::vector<double> past_rates_;  ///< The earlier levels' part of the rates.
  std::vector<double> by_value_;
  bool defect_judged_ = false;
  double progress_ = 1;
  std::vector<double> start_offsets_;
  std::vector<double> start_residual_;
};

}  // namespace runnel
