#include "assembly/assembler.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "runnel/error.hpp"

namespace runnel {

Assembler::Assembler(const Discretisation& space) : space_(space), cells_(space), terms_(space) {
  for (const auto& element : space.physics.elements) {
    if (!element.component->fields().empty()) elements_.emplace_back(element, space, cells_);
  }
}

void Assembler::follow_mesh(const State& state) { cells_.update(state); }

void Assembler::residual(const State& state, std::vector<double>& by_value) {
  by_value.assign(space_.layout.size(), 0);
  space_.ranks.together([&] {
    for (CellAssembler& element : elements_) element.add_residual(state, by_value);
    terms_.add_residual(state, by_value);
  });
}

std::vector<double> Assembler::cell_residual(const State& state) {
  std::vector<double> by_value(space_.layout.size());
  for (CellAssembler& element : elements_) element.add_residual(state, by_value);
  return by_value;
}

void Assembler::require_finite_residual(const State& state) {
  const auto refuse = [](const std::string& where) {
    throw Error(Status::solve_failed, where + ": this gives a residual that is NaN or infinite.");
  };
  space_.ranks.together([&] {
    for (CellAssembler& element : elements_) {
      std::vector<double> by_value(space_.layout.size());
      element.add_residual(state, by_value);
      if (!std::ranges::all_of(by_value, [](double entry) { return std::isfinite(entry); }))
        refuse(element.where());
    }
    if (const std::string* where = terms_.find_non_finite(state)) refuse(*where);
  });
}

void Assembler::add_couplings(Couplings& couplings) {
  for (CellAssembler& element : elements_) element.add_couplings(couplings);
  terms_.add_couplings(couplings);
}

void Assembler::add_jacobian(const State& state, Jacobian& jacobian) {
  const std::vector<double> magnitudes = space_.magnitudes(state.now().values);
  space_.ranks.together([&] {
    for (CellAssembler& element : elements_) element.add_jacobian(state, jacobian);
    terms_.add_jacobian(state, magnitudes, jacobian);
  });
}

std::vector<double> Assembler::inertia(const State& state) {
  std::vector<double> diagonal(space_.layout.size());
  for (CellAssembler& element : elements_) element.add_inertia(state, diagonal);
  return diagonal;
}

}  // namespace runnel
