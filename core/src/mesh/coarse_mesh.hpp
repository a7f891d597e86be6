#pragma once

#include <map>
#include <memory>
#include <vector>

#include "runnel/boundary_selection.hpp"
#include "runnel/setting.hpp"
#include "runnel/surface.hpp"

namespace runnel {

/// Refuses arrays from a mesh plugin that do not fit together.
void validate(const CoarseMesh& mesh, const Setting& settings);

/// For an axisymmetric case: refuses a mesh that crosses the axis, and puts the nodes that are
/// within rounding error of the axis exactly onto it.
void settle_axis(CoarseMesh& mesh, const Setting& settings);

/// The mesh without some of its cells. A named face between a kept cell and another becomes a
/// boundary of the kept one.
CoarseMesh keep_cells(const CoarseMesh& mesh, const std::vector<bool>& is_kept);

/// Joins two boundaries that are a translation apart.
void make_periodic(CoarseMesh& mesh, const Setting& pair);

/// Records that the chosen faces lie on a curve, and moves their nodes exactly onto it.
void tie_to_curve(CoarseMesh& mesh, const Setting& on, const std::shared_ptr<const Curve>& curve,
                  const Instant& start);

struct SurfaceTie {
  const Surface* surface;
  const Setting* on;
};

/// Moves the nodes of the chosen faces of a 3D mesh onto their surfaces, and returns those faces.
std::map<Face, const Surface*> tie_to_surfaces(CoarseMesh& mesh, std::span<const SurfaceTie> ties);

}  // namespace runnel
