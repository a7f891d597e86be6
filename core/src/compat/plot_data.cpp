#include "runnel/toolkit/plot_data.hpp"

#include <algorithm>
#include <vector>

#include "runnel/toolkit/nodal_fields.hpp"

namespace runnel {

PlotData::PlotData(const Solution& solution, Jumps jumps) {
  NodalFields data(solution,
                   jumps == Jumps::kept ? NodalFields::Jumps::kept : NodalFields::Jumps::averaged);
  points = std::move(data.points);
  cells = std::move(data.cells);
  const auto fields = solution.fields();
  for (const Field& field : fields)
    arrays.push_back({field.name, field.size(), std::move(data.arrays[field.id].values)});

  const auto vector = std::ranges::find(fields, 2, &Field::size);
  if (vector == fields.end()) return;
  const std::vector<Vec> gradients = nodal_gradients(solution, *vector);
  std::vector<double>& vorticity = arrays.emplace_back(Array{"vorticity"}).values;
  for (const std::size_t node : data.nodes)
    vorticity.push_back(gradients[2 * node + 1].x - gradients[2 * node].y);
}

}  // namespace runnel
