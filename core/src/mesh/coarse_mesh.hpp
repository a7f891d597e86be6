#pragma once

#include <memory>
#include <vector>

#include "runnel/boundary_selection.hpp"
#include "runnel/setting.hpp"

namespace runnel {

/// Refuses arrays from a mesh plugin that do not fit together.
void validate(const CoarseMesh& mesh, const Setting& settings);

/// Reads a `Parameter::boundaries`. "all" and "where" leave periodic faces out.
BoundarySelection select_boundaries(const CoarseMesh& mesh, const Setting& on);

/// Joins two boundaries that are a translation apart.
void make_periodic(CoarseMesh& mesh, const Setting& pair);

/// Records that the chosen faces lie on a curve, and moves their nodes exactly onto it.
void tie_to_curve(CoarseMesh& mesh, const Setting& on, const std::shared_ptr<const Curve>& curve,
                  const Instant& start);

}  // namespace runnel
