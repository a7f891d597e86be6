#include "coarse_motion.hpp"

#include <algorithm>
#include <numeric>

#include "runnel/toolkit/face_geometry.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace runnel {
namespace {

/// The faces that lie on curves or on surfaces.
std::vector<Face> driven_faces(const Context& context) {
  std::vector<Face> faces;
  for (const CurvedFace& curved : context.coarse_mesh().curved_faces) faces.push_back(curved.face);
  for (const SurfaceMap* map : context.all<SurfaceMap>()) {
    for (const auto& [face, surface] : map->ties()) faces.push_back(face);
  }
  return faces;
}

}  // namespace

CoarseMotion::CoarseMotion(const Setting& settings, const Context& context)
    : mesh_(context.coarse_mesh()),
      map_(mesh_),
      solid_(mesh_, driven_faces(context),
             {settings["stiffening"].number(), settings["poisson_ratio"].number(),
              settings["sliding"].flag()}) {
  for (const SurfaceMap* map : context.all<SurfaceMap>()) surfaces_ = map;
}

std::vector<Index> CoarseMotion::attach(std::span<const CellPoint> origins) {
  origins_.assign(origins.begin(), origins.end());
  slides_.clear();
  starts_.clear();
  for (const auto& [cell, local] : origins) {
    const ShapeFunctions basis(mesh_.cells.shapes[cell], Space::quadratic, local);
    int freedom = 0;
    for (int i = 0; i < basis.size; ++i) {
      if (basis.values[i] != 0) freedom = std::max(freedom, solid_.freedom(mesh_.cells[cell][i]));
    }
    slides_.push_back(freedom > 0 && freedom < mesh_.dimension);
    if (surfaces_ != nullptr) starts_.push_back(surfaces_->start_position({cell, local}));
  }
  std::vector<Index> all(origins.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

void CoarseMotion::place(const Instant& instant, std::span<const Index> nodes,
                         std::span<Vec> positions) {
  if (time_ != instant.time) {
    time_.reset();
    move_coarse_nodes(instant);
    time_ = instant.time;
  }
  for (const Index node : nodes) {
    positions[node] = surfaces_ == nullptr
                          ? map_(origins_[node], coarse_positions_, instant)
                          : starts_[node] + surfaces_->displacement(origins_[node],
                                                                    coarse_displacements_, instant);
  }
}

void CoarseMotion::move_coarse_nodes(const Instant& instant) {
  coarse_positions_ = mesh_.positions;
  for (const CurvedFace& curved : mesh_.curved_faces) {
    const FaceNodes face = nodes_of(mesh_.cells, curved.face);
    for (int k = 0; k < 3; ++k)
      coarse_positions_[face[k]] = curved.curve->position(curved.s[k], instant);
  }
  if (surfaces_ == nullptr) return solid_.follow(coarse_positions_);
  for (const auto& [face, surface] : surfaces_->ties()) {
    for (const Index node : nodes_of(mesh_.cells, face))
      coarse_positions_[node] =
          mesh_.positions[node] + surface->displacement(mesh_.positions[node], instant);
  }
  solid_.follow(coarse_positions_);
  coarse_displacements_.resize(coarse_positions_.size());
  std::ranges::transform(coarse_positions_, mesh_.positions, coarse_displacements_.begin(),
                         std::minus());
}

}  // namespace runnel
