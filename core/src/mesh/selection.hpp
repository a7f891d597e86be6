#pragma once

#include <vector>

#include "runnel/boundary_selection.hpp"
#include "runnel/setting.hpp"

namespace runnel {

/// The facts about a case that decide what "all" and "where" choose.
struct SelectionRules {
  bool is_axisymmetric = false;
  bool has_regions = false;  ///< Whether some field exists on only a part of the mesh.
};

/// Reads a `Parameter::boundaries`. "all" and "where" leave out periodic faces, and the axis.
BoundarySelection select_boundaries(const CoarseMesh& mesh, const Setting& on,
                                    SelectionRules rules = {});

/// The chosen coarse faces, for what must be settled before refinement. A "where" is tested at
/// their centres. Refuses the case if there are none.
std::vector<Face> chosen_coarse_faces(const CoarseMesh& mesh, const BoundarySelection& selection);

/// The same, but there may be none.
std::vector<Face> any_chosen_coarse_faces(const CoarseMesh& mesh,
                                          const BoundarySelection& selection);

/// The same selection for a field that exists on these coarse cells only. A face is taken from the
/// side that has the field, and the border of those cells counts as a boundary.
BoundarySelection restricted(BoundarySelection selection, const CoarseMesh& mesh,
                             const std::vector<bool>& cells);

/// As `BoundarySelection::faces`, but there may be none, and it does not communicate.
std::vector<Face> chosen_faces(const BoundarySelection& selection, const LocalMesh& mesh);

/// Whether a face of an axisymmetric mesh lies on the axis.
bool is_on_axis(const CoarseMesh& mesh, Face face);

}  // namespace runnel
