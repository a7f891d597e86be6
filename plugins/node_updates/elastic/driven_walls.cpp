#include "driven_walls.hpp"

#include <algorithm>
#include <set>

#include "runnel/toolkit/boundary_faces.hpp"
#include "runnel/toolkit/face_geometry.hpp"

namespace runnel {

std::vector<Index> supporting_nodes(const CoarseMesh& mesh, const CellPoint& point) {
  const ShapeFunctions functions(mesh.cells.shapes[point.cell], Space::quadratic, point.local);
  std::vector<Index> nodes;
  for (int i = 0; i < functions.size; ++i) {
    if (functions.values[i] != 0) nodes.push_back(mesh.cells[point.cell][i]);
  }
  return nodes;
}

DrivenWalls::DrivenWalls(const Context& context) : context_(context) {
  const CoarseMesh& mesh = context.coarse_mesh();
  const std::vector<double> times = context.sample_times();
  std::set<const Curve*> moving;
  for (const CurvedFace& curved : mesh.curved_faces) {
    if (moves(*curved.curve, curved.s[2], {1, 0}, times) ||
        moves(*curved.curve, curved.s[2], {0, 1}, times))
      moving.insert(curved.curve.get());
  }
  for (const CurvedFace& curved : mesh.curved_faces) {
    if (!moving.contains(curved.curve.get())) continue;
    faces_.push_back(curved.face);
    for (const Index node : nodes_of(mesh.cells, curved.face)) curve_of_node_[node] = &curved;
  }
  for (const SurfaceMap* map : context.all<SurfaceMap>()) {
    for (const auto& [face, surface] : map->ties()) {
      if (!surface->moves()) continue;
      faces_.push_back(face);
      for (const Index node : nodes_of(mesh.cells, face)) surface_of_node_[node] = surface;
    }
  }
}

std::vector<Index> DrivenWalls::attach(std::span<const CellPoint> origins) {
  const CoarseMesh& mesh = context_.coarse_mesh();
  anchors_.clear();
  std::vector<Index> placed;
  for (Index node = 0; node < size_of(origins) && !faces_.empty(); ++node) {
    const std::vector<Index> support = supporting_nodes(mesh, origins[node]);
    if (!std::ranges::all_of(support, [&](Index coarse) {
          return curve_of_node_.contains(coarse) || surface_of_node_.contains(coarse);
        }))
      continue;
    placed.push_back(node);
    if (mesh.dimension == 3) {
      anchors_[node] = {.surface = surface_of_node_.at(support.back()),
                        .start = context_.start_position(origins[node])};
      continue;
    }
    // The last of the supporting nodes is the face's middle, unless the point is a corner.
    const CurvedFace& curved = *curve_of_node_.at(support.back());
    const FaceNodes on_face = nodes_of(mesh.cells, curved.face);
    const auto [cell, local] = origins[node];
    const ShapeFunctions functions(mesh.cells.shapes[cell], Space::quadratic, local);
    Anchor& anchor = anchors_[node] = {curved.curve.get()};
    for (int i = 0; i < functions.size; ++i) {
      const Index* place = std::ranges::find(on_face, mesh.cells[cell][i]);
      if (place != on_face.end())
        anchor.s += functions.values[i] * curved.s[place - on_face.begin()];
    }
  }
  return placed;
}

Vec DrivenWalls::position(const Instant& instant, Index node) const {
  const Anchor& anchor = anchors_.at(node);
  return anchor.curve != nullptr
             ? anchor.curve->position(anchor.s, instant)
             : anchor.start + anchor.surface->displacement(anchor.start, instant);
}

void DrivenWalls::add_sensitivities(const Instant& instant, Index node,
                                    std::vector<Sensitivity>& found) const {
  const Anchor& anchor = anchors_.at(node);
  if (anchor.curve != nullptr) anchor.curve->add_sensitivities(anchor.s, instant, found);
}

}  // namespace runnel
