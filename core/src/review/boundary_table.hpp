#pragma once

#include <string>
#include <vector>

#include "model/model.hpp"

namespace runnel {

/// One row of the table of boundaries that is shown to the user.
struct BoundaryRow {
  std::string name;
  /// The types of its conditions, in the case's order, such as "no_slip, dirichlet (part)".
  std::string conditions{};
  double size = 0;  ///< Its length in the plane, and otherwise its area.
  bool is_area = false;
  double flow_rate = 0;         ///< Outward. NaN if the case has no fluid.
  bool flow_is_fixed = true;    ///< Whether its conditions give the flow rate, before any solve.
  bool has_free_faces = false;  ///< Whether some of its outer faces have no condition.
  /// For drawing, on the root rank: the start, middle and end of each face. A 3D boundary has its
  /// rim and its creases instead, in an oblique projection.
  std::vector<std::array<Vec, 3>> lines{};
  bool is_projected = false;
};

/// A row for each named boundary, and one for the outer faces that have no name. Collective.
std::vector<BoundaryRow> boundary_table(const Model& model, const Solution& solution);

/// For a terminal: a sketch in which each boundary is drawn with its letter, then the table. Only
/// the flow rates that are fixed are shown.
std::string sketch_boundaries(const std::vector<BoundaryRow>& rows);

/// An SVG picture, with each boundary in a colour of its own and labelled.
std::string draw_boundaries(const std::vector<BoundaryRow>& rows);

}  // namespace runnel
