#include "trapped_fluid.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "runnel/moving_domain.hpp"
#include "runnel/toolkit/fluids.hpp"
#include "runnel/toolkit/neighbours.hpp"
#include "volume.hpp"

namespace runnel {

void keep_trapped_volumes(Context& context) {
  // A free surface keeps the volume itself, and a given pressure takes its place.
  if (!context.is_steady() || context.all<Fluid>().size() != 1 ||
      !context.all<MovingBoundary>().empty() || !context.all<LevelCondition>().empty())
    return;
  const Fluid& fluid = *context.all<Fluid>()[0];
  const std::vector<Field> fields = dynamic_cast<const Element&>(fluid).fields();
  const auto pressure = std::ranges::find(fields, true, &Field::is_constraint);
  const CoarseMesh& mesh = context.coarse_mesh();
  const Neighbours& neighbours = context.neighbours();
  const std::vector<bool> is_solid = solid_cells(context);
  std::vector<bool> is_left = context.cells_of(fluid.velocity());
  for (Index cell = 0; cell < mesh.cells.size() && pressure != fields.end(); ++cell) {
    for (int side = 0; side < side_count(mesh.cells.shapes[cell]) && is_left[cell]; ++side) {
      const Index beyond = neighbours.across({cell, side}).cell;
      if (beyond == none || !is_solid[beyond]) continue;
      std::vector<bool> body = cells_beside(context, fluid, std::array{Face{cell, side}});
      std::transform(is_left.begin(), is_left.end(), body.begin(), is_left.begin(), std::greater());
      if (is_closed(context, fluid, body))
        add_volume_equation(context, std::move(body),
                            context.add_unknowns({"trapped_fluid.source", 1, 0, true}), {},
                            &*pressure);
    }
  }
}

}  // namespace runnel
