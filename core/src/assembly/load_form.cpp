#include "assembly/load_form.hpp"

#include <cmath>

#include "assembly/lanes.hpp"
#include "runnel/toolkit/difference.hpp"

namespace runnel {

LoadForm::LoadForm(const FaceLoad& load, std::span<const Field> fields) : load_(load) {
  for (const Field& field : fields) use(field);
}

void LoadForm::set_magnitudes(std::span<const double> magnitudes) {
  magnitudes_.clear();
  for (const Field& field : used_fields())
    magnitudes_.insert(magnitudes_.end(), field.size(),
                       magnitudes[field.id] > 0 ? magnitudes[field.id] : 1);
}

template <class Number>
const std::vector<double>& LoadForm::load_at(const FormPoint<Number>& at, int lane,
                                             double shift) const {
  point_.time = at.time;
  point_.position = in_lane(at.position, lane, shift);
  point_.mesh_velocity = in_lane(at.mesh_velocity, lane, shift);
  point_.normal = in_lane(at.normal, lane, shift);
  point_.measure = in_lane(at.measure, lane, shift);
  point_.values.clear();
  point_.gradients.clear();
  for (const auto& slot : at.slots) {
    point_.values.push_back(in_lane(slot.value, lane, shift));
    point_.gradients.push_back(in_lane(slot.gradient, lane, shift));
  }
  result_.assign(load_.field().size(), 0);
  load_.load(point_, result_);
  return result_;
}

/// The step that changes no input by more than a small fraction of its usual size.
double LoadForm::step_for(const FormPoint<Dual<1>>& at, int lane) const {
  const double length = std::pow(at.cell_volume.value[lane], 1.0 / at.dimension);
  double change = norm(slope_in_lane(at.position, lane)) / length +
                  norm(slope_in_lane(at.normal, lane)) +
                  std::abs(at.cell_volume.slopes[0][lane] / at.cell_volume.value[lane]);
  for (std::size_t k = 0; k < at.slots.size(); ++k) {
    const auto& slot = at.slots[k];
    change +=
        (std::abs(slot.value.slopes[0][lane]) + length * norm(slope_in_lane(slot.gradient, lane))) /
        magnitudes_[k];
  }
  return change > 0 ? 1e-5 / change : 1e-5 * length;
}

void LoadForm::evaluate(const FormPoint<Pack>& at, FormTerms<Pack>& terms) const {
  for (int lane = 0; lane < Pack::lanes; ++lane) {
    int component = 0;
    for (const double part : load_at(at, lane, 0))
      terms.source(load_.field(), component++).set(lane, -part);
  }
}

void LoadForm::evaluate(const FormPoint<Dual<1>>& at, FormTerms<Dual<1>>& terms) const {
  for (int lane = 0; lane < Pack::lanes; ++lane) {
    const std::vector<double> slopes = central_difference(
        [&](double shift) { return load_at(at, lane, shift); }, step_for(at, lane));
    const std::vector<double>& values = load_at(at, lane, 0);
    for (int component = 0; component < size_of(values); ++component) {
      Dual<1>& source = terms.source(load_.field(), component);
      source.value.set(lane, -values[component]);
      source.slopes[0].set(lane, -slopes[component]);
    }
  }
}

}  // namespace runnel
