#pragma once

#include <string>
#include <vector>

#include "runnel/context.hpp"
#include "runnel/solution.hpp"

namespace runnel::report {

/// One state, small enough to draw, on the root rank. A discontinuous field is averaged at the
/// nodes. A mesh that is too fine is never gathered: it is sampled on a grid. Of a 3D
/// mesh, only the surface and a few cuts are kept.
struct Picture {
  /// Collective.
  Picture(const Solution& solution, const Context& context);

  std::vector<std::string> names;  ///< Of each field component, then the vorticity.
  int dimension = 2;
  /// By point: the coordinates, then a number for each name.
  std::vector<double> points;
  /// Each cell's count of points, and then those. In 3D the cells are faces and pieces of cuts; in
  /// the plane, segments of the boundaries follow the cells. The count of each of these has 16
  /// times the number of its part added to it.
  std::vector<Index> cells;
  /// In 3D: the surface, and then each cut. In the plane: the boundaries.
  std::vector<std::string> parts;
  bool is_sampled = false;
  std::vector<std::vector<Vec>> curves;  ///< For a case with no mesh.

  std::size_t width() const { return dimension + names.size(); }
};

}  // namespace runnel::report
