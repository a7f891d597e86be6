#include "model/motion_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>
#include <vector>

#include "base/defaults.hpp"
#include "runnel/mapped_mesh.hpp"
#include "runnel/surface.hpp"
#include "runnel/toolkit/boundary_faces.hpp"
#include "runnel/toolkit/face_geometry.hpp"
#include "runnel/toolkit/faces.hpp"

namespace runnel {
namespace {

/// A point of a boundary, and where it should be at each time.
struct WallPoint {
  Face face;
  const char* owner;
  std::function<Vec(const Instant&)> wanted;
};

CellPoint centre_of(const CoarseMesh& mesh, Face face) {
  const ReferenceCell& cell = reference_cell(mesh.cells.shapes[face.cell]);
  return {face.cell, cell.sides[face.side].map(reference_cell(cell.side_shape).centre)};
}

std::vector<WallPoint> wall_points(const Model& model) {
  std::vector<WallPoint> points;
  for (const CurvedFace& curved : model.coarse.curved_faces) {
    points.push_back({curved.face, "curve",
                      [&](const Instant& at) { return curved.curve->position(curved.s[2], at); }});
    std::vector<Sensitivity> unknowns;
    curved.curve->add_sensitivities(curved.s[2], {model.schedule.start}, unknowns);
    if (!unknowns.empty() && model.physics.node_update == nullptr)
      model.setting("node_update")
          .fail("this key is missing; the mesh must follow a wall that unknowns move.");
  }
  if (const auto* mapped = dynamic_cast<const MappedMesh*>(model.mesh);
      mapped != nullptr && mapped->moves()) {
    for (const Face face : outer_faces(model.coarse))
      points.push_back(
          {face, "wall",
           std::bind_front(&MappedMesh::position, mapped, centre_of(model.coarse, face))});
  }
  for (const SurfaceMap* map : model.context->all<SurfaceMap>()) {
    for (const auto& [face, surface] : map->ties()) {
      if (!surface->moves()) continue;
      const Vec start = map->start_position(centre_of(model.coarse, face));
      points.push_back({face, "surface", [start, tied = surface](const Instant& at) {
                          return start + tied->displacement(start, at);
                        }});
    }
  }
  return points;
}

}  // namespace

void require_mesh_to_follow_walls(const Model& model) {
  const std::vector<WallPoint> points = wall_points(model);
  if (points.empty()) return;
  std::vector<CellPoint> origins;
  std::vector<Vec> positions;
  positions.reserve(points.size());
  for (const WallPoint& point : points)
    positions.push_back(
        model.physics.start_position(origins.emplace_back(centre_of(model.coarse, point.face))));
  NodeUpdate* update = model.physics.node_update;
  const std::vector<Index> moved =
      update != nullptr ? update->attach(origins) : std::vector<Index>();
  for (const double time : model.context->sample_times()) {
    if (update != nullptr) update->place({time}, moved, positions);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Vec wanted = points[i].wanted({time});
      if (norm(wanted - positions[i]) <= 5e-7 * FaceGeometry(model.coarse, points[i].face).length())
        continue;
      if (update == nullptr)
        return model.journal.warn(fmt::format(
            "a boundary's {} moves, but there is no node_update, so the mesh stands still.",
            points[i].owner));
      model.setting("node_update")
          .fail(fmt::format("this leaves a node at {} while its {} is at {} (t = {}). {}",
                            to_text(positions[i]), points[i].owner, to_text(wanted), to_text(time),
                            defaults::unfollowed_wall_advice));
    }
  }
}

void warn_of_untied_curves(const Model& model, const std::set<std::string>& used_by_elements) {
  const std::vector<double> times = model.context->sample_times();
  for (const Setting& entry : model.setting("geometry").items()) {
    const auto& curve = model.curves.at(entry.key());
    if (model.curves_asked_for.contains(entry.key()) ||
        std::ranges::count(model.coarse.curved_faces, curve, &CurvedFace::curve) > 0)
      continue;
    const bool is_moving =
        std::ranges::any_of(std::array{0.0, 0.37, 0.5, 1.0}, [&](double fraction) {
          return moves(*curve, curve->s_at(fraction), {1, 0}, times) ||
                 moves(*curve, curve->s_at(fraction), {0, 1}, times);
        });
    if (!is_moving && used_by_elements.contains(entry.key())) continue;
    model.journal.warn(
        fmt::format(R"({}: this curve {}is tied to no boundary, so the mesh does not follow it. )"
                    R"(Add to the mesh: "curves": [{{"on": BOUNDARY, "curve": "{}"}}].)",
                    entry.where(), is_moving ? "moves, but " : "", entry.key()));
  }
}

}  // namespace runnel
