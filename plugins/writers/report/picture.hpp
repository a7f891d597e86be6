#pragma once

#include <string>
#include <vector>

#include "runnel/context.hpp"
#include "runnel/solution.hpp"

namespace runnel::report {

/// One state, small enough to draw, on the root rank. A discontinuous field is averaged at the
/// nodes. A mesh that is too fine is never gathered: it is sampled on a grid.
struct Picture {
  /// Collective.
  Picture(const Solution& solution, const Context& context);

  std::vector<std::string> names;  ///< Of each field component, then the vorticity.
  /// By point: x, y, then a number for each name.
  std::vector<double> points;
  /// Each cell's count of points, 4, 6 or 9, and then those.
  std::vector<Index> cells;
  bool is_sampled = false;
  std::vector<std::vector<Vec>> curves;  ///< For a case with no mesh.

  std::size_t width() const { return 2 + names.size(); }
};

}  // namespace runnel::report
