// Which fluid or solid is where.

#include <algorithm>
#include <vector>

#include "runnel/moving_domain.hpp"
#include "runnel/toolkit/fluids.hpp"

namespace runnel {

std::vector<const Fluid*> fluids_by_cell(const Context& context) {
  std::vector<const Fluid*> result(context.coarse_mesh().cells.size());
  for (const Fluid* fluid : context.all<Fluid>()) {
    const std::vector<bool> cells = context.cells_of_element(dynamic_cast<const Element&>(*fluid));
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
      if (cells[cell] && result[cell] == nullptr) result[cell] = fluid;
    }
  }
  return result;
}

const Fluid& fluid_beside(const Context& context, const Setting& settings) {
  const Fluid& first = context.fluid(settings);
  if (context.all<Fluid>().size() == 1) return first;
  const std::vector<const Fluid*> fluids = fluids_by_cell(context);
  const Fluid* found = nullptr;
  for (const Face face : context.coarse_faces(settings["on"], context.cells_of(first.velocity()))) {
    if (found != nullptr && found != fluids[face.cell])
      settings["on"].fail("these faces touch two fluids. Give one condition for each fluid.");
    found = fluids[face.cell];
  }
  return found != nullptr ? *found : first;
}

std::vector<bool> solid_cells(const Context& context) {
  const auto solids = context.all<SolidBody>();
  return solids.empty() ? std::vector<bool>(context.coarse_mesh().cells.size())
                        : context.cells_of(solids[0]->solid_velocity());
}

double mesh_stiffness(const Context& context) {
  double largest = 0;
  for (const SolidBody* solid : context.all<SolidBody>())
    largest = std::max(largest, solid->stiffness());
  if (largest > 0) return largest;
  for (const Fluid* fluid : context.all<Fluid>()) largest = std::max(largest, fluid->viscosity());
  return largest > 0 ? largest : 1;
}

}  // namespace runnel
