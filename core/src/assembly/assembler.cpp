#include "assembly/assembler.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <string>

#include "runnel/error.hpp"
#include "space/condition_faces.hpp"

namespace runnel {

Assembler::Assembler(const Discretisation& space) : space_(space), cells_(space), terms_(space) {
  const std::vector<bool>* region = space.physics.regions.cells_of_element.data();
  for (const auto& [element, name, where] : space.physics.elements) {
    if (!element->fields().empty())
      integrals_.emplace_back(Integrand{element, dynamic_cast<const Form*>(element), where}, space,
                              cells_, region);
    ++region;
  }
  element_count_ = integrals_.size();
  add_face_integrals();
}

/// It goes backwards through the conditions, since of exclusive loads the last on a face acts.
void Assembler::add_face_integrals() {
  std::set<std::pair<Index, Face>> taken;  // By field.
  auto conditions = space_.physics.all_conditions();
  std::ranges::reverse(conditions);
  for (const auto* placed : conditions) {
    Integrand integrand{.where = placed->where};
    std::vector<Face> faces;
    if (const auto* form = dynamic_cast<const FaceElement*>(placed->component)) {
      if (form->used_fields().empty())
        throw Error(Status::bad_input, placed->where + ": a form on faces must use a field.");
      integrand.form = form;
      faces = condition_faces(form->on(), form->used_fields().front(), space_);
    } else if (const auto* load = dynamic_cast<const FaceLoad*>(placed->component)) {
      integrand.form = &loads_.emplace_back(*load, space_.physics.fields);
      integrand.reads_values = load->reads_fields();
      faces = condition_faces(load->on(), load->field(), space_);
      if (load->is_exclusive())
        std::erase_if(faces,
                      [&](Face face) { return !taken.emplace(load->field().id, face).second; });
    }
    if (!faces.empty())
      integrals_.emplace_back(std::move(integrand), space_,
                              faces_.emplace_back(space_, std::move(faces)), nullptr);
  }
}

void Assembler::follow_mesh(const State& state) {
  cells_.update(state);
  for (CellBatches& faces : faces_) faces.update(state);
}

void Assembler::residual(const State& state, std::vector<double>& by_value) {
  by_value.assign(space_.layout.size(), 0);
  space_.ranks.together([&] {
    for (CellAssembler& integral : integrals_) integral.add_residual(state, by_value);
    terms_.add_residual(state, by_value);
  });
}

std::vector<double> Assembler::cell_residual(const State& state) {
  std::vector<double> by_value(space_.layout.size());
  for (CellAssembler& element : elements()) element.add_residual(state, by_value);
  return by_value;
}

void Assembler::require_finite_residual(const State& state) {
  const auto refuse = [](const std::string& where) {
    throw Error(Status::solve_failed, where + ": this gives a residual that is NaN or infinite.");
  };
  space_.ranks.together([&] {
    for (CellAssembler& integral : integrals_) {
      std::vector<double> by_value(space_.layout.size());
      integral.add_residual(state, by_value);
      if (!std::ranges::all_of(by_value, [](double entry) { return std::isfinite(entry); }))
        refuse(integral.where());
    }
    if (const std::string* where = terms_.find_non_finite(state)) refuse(*where);
  });
}

void Assembler::add_couplings(Couplings& couplings) {
  for (CellAssembler& integral : integrals_) integral.add_couplings(couplings);
  terms_.add_couplings(couplings);
}

void Assembler::add_jacobian(const State& state, Jacobian& jacobian) {
  const std::vector<double> magnitudes = space_.magnitudes(state.now().values);
  for (LoadForm& load : loads_) load.set_magnitudes(magnitudes);
  space_.ranks.together([&] {
    for (CellAssembler& integral : integrals_) integral.add_jacobian(state, jacobian);
    terms_.add_jacobian(state, magnitudes, jacobian);
  });
}

std::vector<double> Assembler::inertia(const State& state) {
  std::vector<double> diagonal(space_.layout.size());
  for (CellAssembler& element : elements()) element.add_inertia(state, diagonal);
  return diagonal;
}

}  // namespace runnel
