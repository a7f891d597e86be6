#pragma once

#include <algorithm>
#include <vector>

#include "runnel/toolkit/nodal_fields.hpp"

namespace runnel {

/// Not a plugin: writers share it. Adds the curl of the first vector field that is not a solid's,
/// if there is one. That is a scalar if the field has two components: in an axisymmetric case, the
/// part around the axis. Collective.
inline void add_vorticity(const Solution& solution, NodalFields& data) {
  const LocalMesh& mesh = solution.mesh();
  const auto fields = solution.fields();
  const auto field = std::ranges::find_if(fields, [&](const Field& some) {
    if (some.is_internal() || some.name == "displacement" || some.name == "solid_velocity")
      return false;
    return some.size() == mesh.dimension || (mesh.is_axisymmetric && some.size() == 3);
  });
  if (field == fields.end()) return;
  const std::size_t size = field->components.size();
  const std::vector<Vec> gradients = nodal_gradients(solution, *field);
  const std::vector<double>& values =
      std::ranges::find(data.arrays, field->name, &NodalFields::Array::name)->values;
  NodalFields::Array curl{"vorticity", {"z"}};
  if (size == 3) curl.components = {"x", "y", "z"};
  curl.values.reserve(data.nodes.size() * curl.components.size());
  for (std::size_t point = 0; point < data.nodes.size(); ++point) {
    const Vec* rows = &gradients[size * data.nodes[point]];
    if (size == 3) {
      // The swirl over the radius tends to its slope on the axis.
      const double radius = data.points[point].y;
      const double hoop = radius > 0 ? values[3 * point + 2] / radius : rows[2].y;
      curl.values.insert(
          curl.values.end(),
          {rows[2].y - rows[1].z + (mesh.is_axisymmetric ? hoop : 0), rows[0].z - rows[2].x});
    }
    curl.values.push_back(rows[1].x - rows[0].y);
  }
  data.arrays.push_back(std::move(curl));
}

}  // namespace runnel
