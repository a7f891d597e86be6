#include "space/point_value.hpp"

#include <algorithm>

#include "runnel/error.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
CellPoint find_cell(const Discretisation& space, const Field& field, Vec point) {
  const LocalMesh& mesh = space.mesh.local;
  std::vector<Vec> nodes;
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    if (!space.covers(field, cell)) continue;
    nodes.clear();
    for (const Index node : mesh.cells[cell]) nodes.push_back(mesh.start_positions[node]);
    const auto local = locate_in_cell(mesh.cells.shapes[cell], nodes, point);
    if (local && reference_cell(mesh.cells.shapes[cell]).distance_outside(*local) < 1e-9)
      return {cell, *local};
  }
  return {};
}

PointValue::PointValue(const LevelCondition& condition, const std::string& where,
                       const Discretisation& space, const Constraints& others)
    : condition_(condition) {
  const Communicator& ranks = space.ranks;
  const CellPoint found = find_cell(space, condition.field(), condition.point());
  const double first_rank = ranks.min(found.cell == none ? ranks.size() : ranks.rank());
  if (first_rank == ranks.size())
    throw Error(Status::bad_input, where + ": the point is outside the domain.");

  std::vector<double> chosen(space.layout.size());
  bool clashes = false;
  if (first_rank == ranks.rank()) {
    const ShapeFunctions basis(space.cells().shapes[found.cell], condition.field().space,
                               found.local);
    const auto values = space.layout.of_cell(found.cell, condition.field());
    const auto largest = std::max_element(basis.values.begin(), basis.values.begin() + basis.size) -
                         basis.values.begin();
    weight_ = basis.values[largest];
    chosen[values[largest]] = 1;
    for (int i = 0; i < basis.size; ++i) {
      if (std::abs(basis.values[i]) < 1e-12) continue;
      clashes =
          clashes || others.has_rule(values[i]) || (i != largest && values[i] == values[largest]);
      if (i != largest) masters_.push_back({values[i], -basis.values[i] / weight_});
    }
  }
  space.layout.halo().max(chosen);
  const auto held = std::ranges::find(chosen, 1);
  if (held != chosen.end()) value_ = static_cast<Index>(held - chosen.begin());
  // Other ranks that hold the value may not hold its masters.
  const bool is_shared = ranks.total(value_ != none ? 1 : 0) > 1;
  if (ranks.any(clashes || (is_shared && !masters_.empty()))) {
    throw Error(Status::bad_input, where +
                                       ": this cannot be imposed at that point. Remove it, or "
                                       "move it to a corner of a coarse cell.");
  }
}

void PointValue::add_rule(Constraints& constraints) const {
  if (value_ != none) constraints.add(value_, masters_);
}

void PointValue::update(double time, Constraints& constraints) const {
  const double value = condition_.value(time);
  if (value_ != none) constraints.offset(value_) = value / weight_;
}

}  // namespace runnel
