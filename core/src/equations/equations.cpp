#include "equations/equations.hpp"

#include <array>
#include <cmath>
#include <iterator>

#include "assembly/split_jacobian.hpp"

namespace runnel {

Equations::Equations(const Discretisation& space, State& state, Journal& journal)
    : space_(space),
      state_(state),
      journal_(journal),
      rules(space),
      assembler(space),
      gauges(find_gauges()),
      unknowns_(space, rules.all(), gauges.held_values()) {
  adopt_matrix({});
  apply_rules();
}

void Equations::adopt_matrix(KeptMatrix matrix) {
  matrix_ = std::move(matrix);
  matrix_.details->take_from({space_, state_, rules.all(), unknowns_, assembler});
  is_split_.reset();
}

Gauges Equations::find_gauges() {
  follow_shape();
  apply_rules();
  return {space_, state_, rules, assembler, journal_};
}

void Equations::pose() {
  gauges.start_step();
  refresh();
}

void Equations::refresh() {
  follow_shape();
  if (space_.motion.moves()) gauges.follow_mesh(assembler.cells());
  apply_rules();
}

void Equations::follow_shape() {
  const Journal::Timer timer(journal_, Phase::mesh_motion);
  if (space_.has_displacement()) {
    // The displacement's own rules do not depend on the shape, and the shape depends on them.
    rules.update(state_);
    rules.all().apply(state_.now().values);
  }
  if (space_.motion.moves()) {
    space_.ranks.together([&] { space_.place(state_.now()); });
    space_.update_mesh_velocities(state_);
    assembler.follow_mesh(state_);
  }
  rules.update(state_);
}

void Equations::apply_rules() {
  rules.all().apply(state_.now().values);
  state_.update_rates();
}

std::vector<bool> Equations::constraint_blocks() const {
  std::vector<bool> result(space_.physics.block_count());
  for (int block = 0; block < size_of(result); ++block)
    result[block] = space_.physics.is_constraint(block);
  return result;
}

/// A displacement is added to positions, which have only sixteen digits.
std::vector<double> Equations::least_magnitudes() const {
  std::vector<double> result(space_.physics.block_count());
  if (!space_.has_displacement()) return result;
  double farthest = 0;
  for (const Vec position : space_.topology.mesh().positions)
    farthest = std::max(farthest, dot(position, position));
  result[space_.physics.displacement] = 1e-7 * std::sqrt(farthest);
  return result;
}

void Equations::get(std::span<double> unknowns) const {
  for (Index i = 0; i < unknowns_.owned; ++i)
    unknowns[i] = state_.now().values[unknowns_.values[i]];
}

void Equations::set(std::span<const double> unknowns) {
  std::vector<double>& values = state_.now().values;
  for (Index i = 0; i < unknowns_.owned; ++i) values[unknowns_.values[i]] = unknowns[i];
  space_.layout.halo().fill_ghosts(values);
  if (space_.motion.is_coupled()) {
    follow_shape();
    gauges.follow_mesh(assembler.cells());
  }
  apply_rules();
}

void Equations::residual(std::span<double> result) {
  const Journal::Timer timer(journal_, Phase::residual);
  ++journal_.counts.residuals;
  assembler.residual(state_, by_value_);
  gauges.remove_defects(state_, by_value_);
  rules.all().pass_to_masters(by_value_);
  space_.layout.halo().add_to_owners(by_value_);
  for (Index i = 0; i < unknowns_.owned; ++i) result[i] = by_value_[unknowns_.values[i]];
}

Expansions Equations::expansions(std::vector<Turn>& turns) const {
  Expansions result{rules.all().expand_equations(unknowns_.of_value), {}};
  if (!space_.motion.is_coupled()) {
    result.trial = rules.all().expand(unknowns_.of_value, {});
    return result;
  }
  const Table<Sensitivity> by_node = space_.motion.sensitivities(space_.instant(state_.now()));
  BoundaryValues::Derivatives derivatives = rules.derivatives(state_, by_node);
  turns = std::move(derivatives.turns);
  Table<Link>& trial = result.trial;
  trial = rules.all().expand(unknowns_.of_value, derivatives.table(space_.layout.size()));
  // The rows of the nodes' coordinates follow those of the values.
  const Index* unknown_of = unknowns_.of_value.data() + space_.layout.first_off_mesh();
  std::vector<Link> row;
  for (Index node = 0; node < by_node.size(); ++node) {
    for (int axis = 0; axis < space_.mesh.local.dimension; ++axis) {
      row.clear();
      if (space_.has_displacement()) {
        std::ranges::copy(trial[space_.displacement_at(node) + axis], std::back_inserter(row));
      } else {
        for (const Sensitivity& part : by_node[node])
          row.push_back({unknown_of[part.unknown], part.derivative[axis]});
      }
      trial.add_row(row);
    }
  }
  return result;
}

std::vector<double> Equations::expand_change(std::span<const double> change) const {
  std::vector<double> free(space_.layout.size());
  for (Index i = 0; i < unknowns_.owned; ++i) free[unknowns_.values[i]] = change[i];
  space_.layout.halo().fill_ghosts(free);
  std::vector<Turn> turns;
  const Table<Link> links = expansions(turns).trial;
  std::vector<double> result(links.size());
  for (Index row = 0; row < links.size(); ++row) {
    for (const Link& link : links[row])
      result[row] += link.weight * free[unknowns_.values[link.index]];
  }
  return result;
}

/// The domain is taken for a bar with a square section, which has its cells and its outer faces.
SystemOutline Equations::outline() const {
  const LocalMesh& mesh = space_.mesh.local;
  const auto is_outer = [&](const FacePart& part) {
    return space_.topology.neighbours().across(part.coarse).cell == none;
  };
  const bool is_simplex = !space_.topology.mesh().cells.shapes.empty() &&
                          reference_cell(space_.topology.mesh().cells.shapes[0]).is_simplex;
  const int cells_per_cube = !is_simplex ? 1 : mesh.dimension == 3 ? 6 : 2;
  const double cells = std::max(1.0, space_.ranks.sum(mesh.cells.size()) / cells_per_cube);
  const double faces =
      space_.ranks.sum(static_cast<double>(std::ranges::count_if(mesh.face_parts, is_outer))) /
      (is_simplex && mesh.dimension == 3 ? 2 : 1);
  const double width = std::min(std::pow(cells, 1.0 / mesh.dimension),
                                (mesh.dimension == 3 ? 5 : 3) * cells / faces);
  // A cut takes one of the two layers of nodes that a cell has.
  return {unknowns_.total,
          static_cast<double>(unknowns_.total) / cells * std::pow(width, mesh.dimension - 1) / 2,
          can_split_jacobian(space_)};
}

JacobianView Equations::assemble(bool is_split) {
  const Journal::Timer timer(journal_, Phase::jacobian);
  std::vector<Turn> turns;
  Expansions links = expansions(turns);
  std::unique_ptr<Jacobian>& matrix = matrix_.jacobian;
  UnassembledSums sums;
  std::vector<bool> assembled_cells;
  if (is_split) {
    SplitJacobian split(space_, unknowns_, links.trial);
    matrix_.details->split_matrix = split.assemble(assembler.elements()[0], state_, sums);
    assembled_cells = split.cells_with_other_unknowns();
  }
  Couplings couplings;
  if (std::exchange(is_split_, is_split) != is_split) {
    for (CellAssembler& element : assembler.elements()) element.assemble_only(assembled_cells);
    for (const Turn& turn : turns)
      couplings.add({&turn.master, 1}, std::array{space_.layout.first_off_mesh() + turn.unknown});
    assembler.add_couplings(couplings);
    if (matrix && space_.ranks.any(!matrix->fits(unknowns_, couplings, links))) matrix.reset();
  }
  if (matrix) {
    matrix->restart(std::move(links));
  } else {
    matrix = std::make_unique<Jacobian>(space_, unknowns_, std::move(couplings), std::move(links),
                                        matrix_.details.get());
    matrix_.analysed_by = nullptr;
    ++journal_.patterns;
  }
  add_turns(turns);
  assembler.add_jacobian(state_, *matrix);
  matrix->finish();
  return {matrix->system(),      matrix->values(),    matrix->scales(), matrix->column_blocks(),
          matrix->column_halo(), matrix_.analysed_by, std::move(sums)};
}

/// At a node with slip, the momentum equation is taken along the wall. When unknowns turn the wall,
/// that direction changes, which adds to the Jacobian.
void Equations::add_turns(std::span<const Turn> turns) {
  if (!space_.ranks.any(!turns.empty())) return;
  assembler.residual(state_, by_value_);
  rules.hanging().pass_to_masters(by_value_);
  for (Index coupling = 0; coupling < size_of(turns); ++coupling) {
    const double entry = turns[coupling].slope * by_value_[turns[coupling].value];
    matrix_.jacobian->add(coupling, &entry, 1);
  }
}

}  // namespace runnel
