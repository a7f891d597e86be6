#include "assembly/term_assembler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "assembly/cell_assembler.hpp"
#include "base/blame.hpp"
#include "runnel/toolkit/difference.hpp"

namespace runnel {
namespace {

/// A form's own equations, with their derivatives with respect to one unknown, or to none.
std::vector<Dual<1>> own_equations(const Form& form, double time, std::span<const double> values,
                                   std::span<const double> rates, int varied, double rate_weight) {
  FormPoint<Dual<1>> at;
  at.time = time;
  for (std::size_t k = 0; k < values.size(); ++k) at.slots.push_back({values[k], rates[k], {}, {}});
  if (varied != none) {
    at.slots[varied].value.slopes[0] = 1;
    at.slots[varied].nodal_rate.slopes[0] = rate_weight;
  }
  FormTerms<Dual<1>> terms{at};
  terms.slots.resize(values.size());
  form.evaluate_own(at, terms);
  std::vector<Dual<1>> result;
  for (const auto& slot : terms.slots) result.push_back(slot.source);
  return result;
}

}  // namespace

TermAssembler::TermAssembler(const Discretisation& space) : space_(space) {
  for (const auto& [component, name, where] : space.physics.elements) {
    if (auto* structure = dynamic_cast<Structure*>(component)) add_structure(*structure, where);
    add_form(dynamic_cast<const Form*>(component), where);
  }
  for (const auto* placed : space.physics.all_conditions())
    add_form(dynamic_cast<const Form*>(placed->component), placed->where);
}

void TermAssembler::add_structure(Structure& structure, const std::string& where) {
  Index number = 0;
  for (Term& term : structure.terms(space_.mesh.local)) {
    for (Index& unknown : term.unknowns) unknown += space_.layout.first_off_mesh();
    const bool follows_unknowns =
        term.cell != none && std::ranges::any_of(space_.cells()[term.cell], [&](Index node) {
          return space_.motion.follows_unknowns(node);
        });
    pieces_.push_back(
        {&where, &structure, number++, nullptr, term.unknowns, term.cell, follows_unknowns});
  }
}

void TermAssembler::add_form(const Form* form, const std::string& where) {
  if (form == nullptr || form->used_unknowns().empty() || !space_.ranks.is_root()) return;
  std::vector<Index> values = form->used_unknowns();
  for (Index& value : values) value += space_.layout.first_off_mesh();
  pieces_.push_back({&where, nullptr, none, form, std::move(values)});
}

void TermAssembler::load(const Piece& piece, const State& state) {
  if (piece.cell != none) space_.load(state, piece.cell, cell_);
  values_.clear();
  rates_.clear();
  for (const Index value : piece.values) {
    values_.push_back(state.now().values[value]);
    rates_.push_back(state.rates[value]);
  }
}

std::vector<double> TermAssembler::evaluate(const Piece& piece, double time) const {
  std::vector<double> residual(values_.size());
  blaming(*piece.where, Status::solve_failed, [&] {
    if (piece.form == nullptr)
      return piece.structure->add_residual(piece.term, {time, values_, rates_, cell_}, residual);
    std::ranges::transform(own_equations(*piece.form, time, values_, rates_, none, 0),
                           residual.begin(), [](const Dual<1>& entry) { return entry.value[0]; });
  });
  return residual;
}

void TermAssembler::add_residual(const State& state, std::span<double> residual) {
  for (const Piece& piece : pieces_) {
    load(piece, state);
    const std::vector<double> own = evaluate(piece, state.now().time);
    for (std::size_t i = 0; i < own.size(); ++i) residual[piece.values[i]] += own[i];
  }
}

const std::string* TermAssembler::find_non_finite(const State& state) {
  for (const Piece& piece : pieces_) {
    load(piece, state);
    if (!std::ranges::all_of(evaluate(piece, state.now().time),
                             [](double entry) { return std::isfinite(entry); }))
      return piece.where;
  }
  return nullptr;
}

void TermAssembler::add_couplings(Couplings& couplings) {
  first_coupling_ = couplings.rows.size();
  for (const Piece& piece : pieces_) {
    std::vector<Index> columns = piece.values;
    const auto append = [&](std::span<const Index> more) {
      columns.insert(columns.end(), more.begin(), more.end());
    };
    if (piece.cell != none) append(space_.layout.of_cell(piece.cell));
    if (piece.follows_unknowns) append(coordinate_columns(space_, piece.cell));
    couplings.add(piece.values, columns);
  }
}

/// The entries of a structure's term, row by row.
std::vector<double> TermAssembler::differences(const Piece& piece, const State& state,
                                               std::span<const double> magnitudes) {
  /// An input to vary, and the rate that varies with it.
  struct Input {
    double* value;
    double* rate;
    double step;
  };
  const auto step_of = [&](Index value) {
    const double size = magnitudes[space_.layout.blocks()[value]];
    return 1e-5 * (size > 0 ? size : 1);
  };
  double unread = 0;
  std::vector<Input> inputs;
  for (std::size_t i = 0; i < values_.size(); ++i)
    inputs.push_back({&values_[i], &rates_[i], step_of(piece.values[i])});
  for (std::size_t i = 0; piece.cell != none && i < cell_.values.size(); ++i)
    inputs.push_back({&cell_.values[i], &unread, step_of(space_.layout.of_cell(piece.cell)[i])});
  for (int axis = 0; piece.follows_unknowns && axis < space_.mesh.local.dimension; ++axis) {
    const double step = coordinate_step(space_, piece.cell);
    for (std::size_t i = 0; i < cell_.positions.size(); ++i)
      inputs.push_back({&cell_.positions[i][axis], &cell_.mesh_velocities[i][axis], step});
  }

  std::vector<double> entries(values_.size() * inputs.size());
  for (std::size_t j = 0; j < inputs.size(); ++j) {
    const Input& input = inputs[j];
    const auto residual_after = [&](double shift) {
      const double value = std::exchange(*input.value, *input.value + shift);
      const double rate = std::exchange(*input.rate, *input.rate + state.rate_weight() * shift);
      std::vector<double> residual = evaluate(piece, state.now().time);
      *input.value = value;
      *input.rate = rate;
      return residual;
    };
    const std::vector<double> column = central_difference(residual_after, input.step);
    for (std::size_t i = 0; i < column.size(); ++i) entries[i * inputs.size() + j] = column[i];
  }
  return entries;
}

void TermAssembler::add_jacobian(const State& state, std::span<const double> magnitudes,
                                 Jacobian& jacobian) {
  Index coupling = first_coupling_;
  for (const Piece& piece : pieces_) {
    load(piece, state);
    const int size = size_of(values_);
    std::vector<double> entries = piece.form == nullptr
                                      ? differences(piece, state, magnitudes)
                                      : std::vector<double>(values_.size() * size);
    for (int j = 0; piece.form != nullptr && j < size; ++j) {
      const auto column =
          own_equations(*piece.form, state.now().time, values_, rates_, j, state.rate_weight());
      for (int i = 0; i < size; ++i) entries[i * size + j] = column[i].slopes[0][0];
    }
    jacobian.add(coupling++, entries.data(), 1);
  }
}

}  // namespace runnel
