#include "equations/equations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace runnel {
namespace {

/// For each piece, the last `LevelCondition` on the field whose point lies in it, or null.
/// Collective.
std::vector<const Placed<BoundaryCondition>*> level_conditions(const Discretisation& space,
                                                               const Field& field,
                                                               const Pieces& pieces,
                                                               Journal& journal) {
  std::vector<const Placed<BoundaryCondition>*> result(pieces.count);
  for (const auto& placed : space.physics.conditions) {
    const auto* level = dynamic_cast<const LevelCondition*>(placed.component.get());
    if (level == nullptr || level->field().id != field.id) continue;
    const Index cell = pieces.count == 1 ? none : find_cell(space.mesh.local, level->point()).cell;
    const double piece =
        space.ranks.max(cell == none ? 0 : pieces.of_cell[space.mesh.local.coarse_cells[cell]]);
    if (const auto* earlier = std::exchange(result[static_cast<Index>(piece)], &placed)) {
      journal.warn(
          fmt::format("{}: this has no effect, since a later condition sets the level of the {}.",
                      earlier->where, field.name));
    }
  }
  return result;
}

}  // namespace

Equations::Equations(const Discretisation& space, State& state, const Solution& solution,
                     Journal& journal)
    : space_(space),
      state_(state),
      solution_(solution),
      journal_(journal),
      hanging_(hanging_rules(space)),
      constraints_(space.layout.size()),
      boundary_values_(space, hanging_),
      cells_(space),
      terms_(space),
      past_rates_(space.layout.size()) {
  make_rules();
  for (const auto& element : space.physics.elements) {
    if (!element.component->fields().empty()) elements_.emplace_back(element, space, cells_);
  }
  state.rates.assign(space.layout.size(), 0);
  state.mesh_velocities.assign(space.mesh.local.origins.size(), {});
}

void Equations::make_rules() {
  constraints_ = Constraints(space_.layout.size());
  boundary_values_.add_rules(constraints_);
  for (const PointValue& point : point_values_) point.add_rule(constraints_);
  add_hanging_rules(space_, constraints_);
}

void Equations::find_open_levels(const Field& field) {
  const Pieces pieces = pieces_of_field(space_.topology, space_.physics, field);
  const auto values = ConstantMode::values_by_piece(field, pieces, space_);
  const auto conditions = level_conditions(space_, field, pieces, journal_);
  for (Index piece = 0; piece < pieces.count; ++piece) {
    const auto* placed = conditions[piece];
    const auto* level =
        placed != nullptr ? dynamic_cast<const LevelCondition*>(placed->component.get()) : nullptr;
    if (field.is_constraint && field.size() == 1 &&
        ConstantMode::exists(values[piece], space_, constraints_,
                             std::bind_front(&Equations::response, this))) {
      if (level == nullptr) {
        journal_.note(fmt::format(
            "the flow is enclosed{}, so the {} is known only up to a constant; "
            "it is reported with zero mean{}.",
            pieces.count == 1
                ? ""
                : fmt::format(" in some of the {} separate pieces of the domain", pieces.count),
            field.name, pieces.count == 1 ? "" : " in each of those"));
      }
      ConstantMode& mode = modes_.emplace_back(field, values[piece], level, space_, constraints_);
      mode.measure_cells(cells_);
      if (const Field* vector = space_.physics.vector_constrained_by(field))
        mode.balance.emplace(space_, *vector, pieces, piece);
    } else if (level != nullptr) {
      journal_.warn(fmt::format(
          "{}: an open or elastic boundary already sets the level of the {}, so this takes the "
          "place of one equation of mass. Unless the flow has that value there anyway, fluid is "
          "created or lost at the point. Remove the condition.",
          placed->where, field.name));
      point_values_.emplace_back(*level, placed->where, space_, constraints_);
      make_rules();
      set_progress(1);
    }
  }
}

void Equations::number_unknowns() {
  for (const Field& field : space_.physics.fields) {
    const auto sets_level = [&](const BoundaryCondition* condition) {
      const auto* level = dynamic_cast<const LevelCondition*>(condition);
      return level != nullptr && level->field().id == field.id;
    };
    if (field.is_constraint || std::ranges::any_of(space_.physics.condition_list(), sets_level))
      find_open_levels(field);
  }
  std::vector<Index> held;
  for (const ConstantMode& mode : modes_) held.push_back(mode.held());
  unknowns_ = Unknowns(space_, constraints_, held);
}

void Equations::pose(std::span<const double> weights) {
  weights_.assign(weights.begin(), weights.end());
  state_.rate_weight = weights[0];
  std::ranges::fill(past_rates_, 0);
  for (std::size_t k = 1; k < weights.size(); ++k) {
    const double weight = weights[k];
    const std::vector<double>& past = state_.levels[k].values;
    for (std::size_t i = 0; i < past.size(); ++i) past_rates_[i] += weight * past[i];
  }
  defect_judged_ = false;
  set_progress(1);
}

void Equations::follow_shape() {
  const Journal::Timer timer(journal_, Phase::mesh_motion);
  if (space_.motion.moves()) {
    space_.ranks.together([&] { space_.place(state_.now()); });
    const std::vector<Vec>& positions = state_.now().positions;
    for (const Index node : space_.motion.moving_nodes()) {
      // The weights sum to zero; differences keep a node at rest exactly so.
      Vec velocity;
      for (std::size_t k = 1; k < weights_.size(); ++k) {
        velocity += weights_[k] * (state_.levels[k].positions[node] - positions[node]);
      }
      state_.mesh_velocities[node] = velocity;
    }
    cells_.update(state_);
    for (ConstantMode& mode : modes_) mode.measure_cells(cells_);
  }
  boundary_values_.update(state_, constraints_);
  for (const PointValue& point : point_values_) point.update(state_.now().time, constraints_);
  const std::span offsets = constraints_.offsets();
  for (std::size_t i = 0; progress_ < 1 && i < offsets.size(); ++i) {
    offsets[i] = std::lerp(start_offsets_[i], offsets[i], progress_);
  }
}

void Equations::finish_values() {
  std::vector<double>& values = state_.now().values;
  constraints_.apply(values);
  const double weight = state_.rate_weight;
  for (std::size_t i = 0; i < values.size(); ++i)
    state_.rates[i] = weight * values[i] + past_rates_[i];
}

void Equations::get(std::span<double> unknowns) const {
  for (Index i = 0; i < unknowns_.owned; ++i)
    unknowns[i] = state_.now().values[unknowns_.values[i]];
}

void Equations::set(std::span<const double> unknowns) {
  std::vector<double>& values = state_.now().values;
  for (Index i = 0; i < unknowns_.owned; ++i) values[unknowns_.values[i]] = unknowns[i];
  space_.layout.halo().fill_ghosts(values);
  if (space_.motion.is_coupled()) follow_shape();
  finish_values();
}

void Equations::assemble(std::vector<double>& by_value) {
  by_value.assign(space_.layout.size(), 0);
  space_.ranks.together([&] {
    for (CellAssembler& element : elements_) element.add_residual(state_, by_value);
    terms_.add_residual(state_, by_value);
  });
}

std::vector<double> Equations::response(std::vector<double> values) {
  std::vector<double> result;
  std::swap(values, state_.now().values);
  assemble(result);
  std::swap(values, state_.now().values);
  return result;
}

void Equations::residual(std::span<double> result) {
  const Journal::Timer timer(journal_, Phase::residual);
  ++journal_.counts.residuals;
  assemble(by_value_);
  for (ConstantMode& mode : modes_) {
    const double defect = mode.remove_defect(by_value_);
    if (!defect_judged_ && mode.balance) mode.balance->judge(defect, state_, journal_);
  }
  defect_judged_ = true;
  constraints_.pass_to_masters(by_value_);
  space_.layout.halo().add_to_owners(by_value_);
  for (Index i = 0; i < unknowns_.owned; ++i) result[i] = by_value_[unknowns_.values[i]];
  for (Index i = 0; progress_ < 1 && i < unknowns_.owned; ++i)
    result[i] -= (1 - progress_) * start_residual_[i];
}

Expansions Equations::expansions(std::vector<Turn>& turns) const {
  Expansions result{constraints_.expand(unknowns_.of_value, {}), {}};
  if (!space_.motion.is_coupled()) {
    result.trial = result.test;
    return result;
  }
  Table<Sensitivity> by_node = space_.motion.sensitivities(space_.instant(state_.now()));
  auto [by_value, found] = boundary_values_.derivatives(state_, by_node);
  turns = std::move(found);
  const Index* unknown_of = unknowns_.of_value.data() + space_.layout.first_off_mesh();
  for (Sensitivity& part : by_node.items) part.unknown = unknown_of[part.unknown];
  for (Link& link : by_value.items) link.index = unknown_of[link.index];
  result.trial = constraints_.expand(unknowns_.of_value, by_value);
  for (Index node = 0; node < by_node.size(); ++node) {
    for (int axis = 0; axis < 2; ++axis) {
      for (const Sensitivity& part : by_node[node])
        result.trial.items.push_back({part.unknown, part.derivative[axis]});
      result.trial.end_row();
    }
  }
  return result;
}

Jacobian& Equations::jacobian() {
  const Journal::Timer timer(journal_, Phase::jacobian);
  std::vector<Turn> turns;
  Expansions links = expansions(turns);
  if (jacobian_) {
    jacobian_->restart(std::move(links));
  } else {
    Couplings couplings;
    for (const Turn& turn : turns)
      couplings.add({&turn.master, 1}, std::array{space_.layout.first_off_mesh() + turn.unknown});
    for (CellAssembler& element : elements_) element.add_couplings(couplings);
    terms_.add_couplings(couplings);
    jacobian_ = std::make_unique<Jacobian>(space_, unknowns_, std::move(couplings),
                                           std::move(links), &details_);
  }
  add_turns(turns);
  const std::vector<double> sizes = magnitudes();
  space_.ranks.together([&] {
    for (CellAssembler& element : elements_) element.add_jacobian(state_, *jacobian_);
    terms_.add_jacobian(state_, sizes, *jacobian_);
  });
  jacobian_->finish();
  return *jacobian_;
}

/// Where a wall turns, so does the direction in which a slipping node's equation is taken.
void Equations::add_turns(std::span<const Turn> turns) {
  if (!space_.ranks.any(!turns.empty())) return;
  assemble(by_value_);
  hanging_.pass_to_masters(by_value_);
  for (Index coupling = 0; coupling < size_of(turns); ++coupling) {
    const double entry = turns[coupling].slope * by_value_[turns[coupling].value];
    jacobian_->add(coupling, &entry, 1);
  }
}

void Equations::set_levels() {
  for (ConstantMode& mode : modes_) mode.set_level(solution_, state_.now().values);
}

bool Equations::has_open_level(const Field& field) const {
  return std::ranges::any_of(modes_,
                             [&](const ConstantMode& mode) { return mode.leaves_open(field); });
}

void Equations::start_continuation(const std::vector<double>& start) {
  state_.now().values = start;
  start_offsets_ = constraints_.offsets_of(start);
  start_residual_.assign(unknowns_.owned, 0);
  set_progress(0);
  std::vector<double> at_start(start_residual_.size());
  residual(at_start);
  start_residual_ = std::move(at_start);
}

void Equations::set_progress(double progress) {
  progress_ = progress;
  follow_shape();
  finish_values();
}

void Equations::require_valid_cells(bool moving_only, Status status) const {
  space_.ranks.together([&] {
    const auto found = cells_.find_inversion(moving_only);
    if (!found) return;
    CellState cell;
    PointState point;
    space_.load(state_, found->cell, cell);
    cell.sample(found->local, point);
    const LocalMesh& mesh = space_.mesh.local;
    const char* advice =
        moving_only
            ? "Look for walls that cross, or a mesh too coarse for its curves; otherwise try "
              "another node_update."
            : "Look for walls that cross, or for a curved wall beside cells that are too "
              "long or too thin for its curvature.";
    throw Error(
        status,
        fmt::format("the mesh is inverted at t = {}: {}cell {} is inside out at {}. {}",
                    to_text(state_.now().time), mesh.levels[found->cell] > 0 ? "a part of " : "",
                    mesh.coarse_cells[found->cell], to_text(point.position), advice));
  });
}

void Equations::require_finite_residual() {
  const auto refuse = [](const std::string& where) {
    throw Error(Status::solve_failed, where + ": this gives a residual that is NaN or infinite.");
  };
  space_.ranks.together([&] {
    for (CellAssembler& element : elements_) {
      by_value_.assign(space_.layout.size(), 0);
      element.add_residual(state_, by_value_);
      if (!std::ranges::all_of(by_value_, [](double entry) { return std::isfinite(entry); }))
        refuse(element.where());
    }
    if (const std::string* where = terms_.find_non_finite(state_)) refuse(*where);
  });
}

std::vector<double> Equations::element_residual() {
  std::vector<double> result(space_.layout.size());
  for (CellAssembler& element : elements_) element.add_residual(state_, result);
  hanging_.pass_to_masters(result);
  return result;
}

}  // namespace runnel
