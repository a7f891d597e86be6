#pragma once

#include <string>
#include <vector>

#include "runnel/toolkit/nodal_fields.hpp"

namespace runnel::report {

/// This rank's share of the surface of a 3D mesh, and of plane cuts through it: one through the
/// middle across each axis, and four more across the longest. The arrays are as in `Picture`.
struct Slices {
  /// `point_rows` has `width` numbers for each of the points of `data`. Collective.
  Slices(const Solution& solution, const CoarseMesh& coarse, const NodalFields& data,
         const std::vector<double>& point_rows, std::size_t width);

  std::vector<std::string> names;
  std::vector<double> rows;
  std::vector<Index> cells;
  bool is_thinned = false;  ///< Whether there were so many points that near ones were merged.
};

}  // namespace runnel::report
