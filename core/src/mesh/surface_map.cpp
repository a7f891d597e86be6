#include <algorithm>
#include <map>
#include <span>

#include "runnel/surface.hpp"
#include "runnel/toolkit/face_geometry.hpp"

namespace runnel {
namespace {

/// The projection of a point onto an edge or a side of its cell, and the blending weight with which
/// a correction there applies at the point.
struct Projection {
  Projection(const ReferenceCell& cell, unsigned corners, Vec point) {
    const ShapeFunctions linear(cell.shape, Space::linear, point);
    double nearness = 0;
    for (int corner = 0; corner < linear.size; ++corner) {
      if ((corners >> corner & 1U) == 0) continue;
      nearness += linear.values[corner];
      local += linear.values[corner] * cell.nodes[corner];
    }
    if (nearness < 1e-14) return;
    local = local / nearness;
    weight = cell.is_simplex ? nearness * nearness : nearness;
  }

  Vec local;
  double weight = 0;
};

}  // namespace

SurfaceMap::SurfaceMap(const CoarseMesh& mesh, std::map<Face, const Surface*> ties)
    : mesh_(mesh), ties_(std::move(ties)) {
  for (const auto& [face, surface] : ties_) {
    const FaceNodes nodes = nodes_of(mesh.cells, face);
    for (const auto& edge : reference_cell(nodes.shape).edges) {
      Surfaces& surfaces = of_edge_[nodes[edge[2]]];
      if (std::ranges::count(surfaces, surface) == 0) surfaces.push_back(surface);
    }
  }
}

/// Transfinite blending: first the corrections of the tied edges, and then what is left on the tied
/// faces. On a face of the cell, the result depends on that face alone, so neighbours agree.
Vec SurfaceMap::corrected(const CellPoint& point, std::span<const Vec> of_nodes,
                          const Target& target) const {
  const ReferenceCell& cell = reference_cell(mesh_.cells.shapes[point.cell]);
  const auto nodes = mesh_.cells[point.cell];
  const auto quadratic = [&](Vec local) {
    const ShapeFunctions functions(cell.shape, Space::quadratic, local);
    Vec sum;
    for (int i = 0; i < functions.size; ++i) sum += functions.values[i] * of_nodes[nodes[i]];
    return sum;
  };
  const auto correction = [&](const Surfaces& surfaces, unsigned corners, Vec local,
                              const auto& estimate_at) {
    const Projection shadow(cell, corners, local);
    if (shadow.weight == 0) return Vec{};
    const Vec estimate = estimate_at(shadow.local);
    return shadow.weight * (target(surfaces, shadow.local, estimate) - estimate);
  };
  const auto with_edges = [&](Vec local) {
    Vec sum = quadratic(local);
    for (const auto& [start, end, middle] : cell.edges) {
      if (const auto tied = of_edge_.find(nodes[middle]); tied != of_edge_.end())
        sum += correction(tied->second, cell.corners_of_node[middle], local, quadratic);
    }
    return sum;
  };
  Vec result = with_edges(point.local);
  for (auto tied = ties_.lower_bound({point.cell, 0});
       tied != ties_.end() && tied->first.cell == point.cell; ++tied)
    result +=
        correction({tied->second}, cell.sides[tied->first.side].corners, point.local, with_edges);
  return result;
}

Vec SurfaceMap::start_position(const CellPoint& point) const {
  return corrected(point, mesh_.positions,
                   [](const Surfaces& surfaces, Vec /*local*/, Vec position) {
                     // Where surfaces meet, projecting onto each in turn converges to a point on
                     // all.
                     for (int round = 0; round < (surfaces.size() == 1 ? 1 : 40); ++round) {
                       for (const Surface* surface : surfaces)
                         position = surface->project(position);
                     }
                     return position;
                   });
}

Vec SurfaceMap::displacement(const CellPoint& point, std::span<const Vec> of_nodes,
                             const Instant& instant) const {
  return corrected(point, of_nodes, [&](const Surfaces& surfaces, Vec local, Vec /*estimate*/) {
    return surfaces[0]->moves()
               ? surfaces[0]->displacement(start_position({point.cell, local}), instant)
               : Vec{};
  });
}

}  // namespace runnel
