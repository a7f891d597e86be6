#include "review/review.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/defaults.hpp"
#include "mesh/selection.hpp"
#include "runnel/moving_domain.hpp"
#include "runnel/review.hpp"

namespace runnel {
namespace {

using Kind = BoundaryFace::Kind;

/// An insulated wall is usual for a scalar. A traction-free boundary is seldom intended.
void review_free_faces(const Model& model, const LocalMesh& mesh, Journal& journal) {
  const std::vector<bool> is_solid = solid_cells(*model.context);
  for (const Field& field : model.physics.fields) {
    const Physics& physics = model.physics;
    // A solid's surface is usually free, and the node update holds the rest of the mesh.
    if (field.is_constraint || field.id == physics.displacement ||
        field.id == physics.solid_velocity)
      continue;
    const auto is_wetted = [&](Face face) {
      const Index beyond = model.topology->neighbours().across(face).cell;
      return beyond != none && is_solid[beyond] &&
             std::ranges::count(physics.velocities, field.id) > 0;
    };
    std::vector<Face> free;
    for (const BoundaryFace& face : boundary_faces(model.physics.condition_list(), model.coarse,
                                                   mesh, model.physics.regions.cells_of(field))) {
      if (face.kind == Kind::outer && !is_wetted(face.coarse) &&
          std::ranges::none_of(face.uses, [&](const auto& use) { return use.acts_on(field); }))
        free.push_back(face.coarse);
    }
    const std::string names = name_faces(model.coarse, free, model.ranks);
    if (names.empty()) continue;
    if (field.size() == 1) {
      journal.note(fmt::format("\"{}\" has no condition on {}, so it has no flux there.",
                               field.name, names));
    } else {
      journal.warn(fmt::format("\"{}\" has no condition on {}. {}", field.name, names,
                               defaults::free_vector_advice));
    }
  }
}

/// No condition acts on the axis. One that fixes only what symmetry fixes anyway needs no warning.
void review_axis(const Model& model) {
  for (const auto& placed : model.physics.conditions) {
    const BoundarySelection* on = selection_of(*placed.component);
    if (on == nullptr || std::ranges::none_of(on->coarse_faces, [&](Face face) {
          return is_on_axis(model.coarse, face);
        }))
      continue;
    const auto* fixed = dynamic_cast<const FixedValues*>(placed.component);
    if (fixed != nullptr &&
        std::ranges::count(fixed->targets(), 0, &FixedValues::Target::component) == 0)
      continue;
    model.journal.warn(placed.where +
                       ": some of these faces lie on the axis, y = 0, where a condition has no "
                       "effect. The axis needs none.");
  }
}

/// A mesh file may declare boundaries periodic that the case treats as open ends.
void review_periodic_file(const Model& model, std::span<const BoundaryFace> faces,
                          Journal& journal) {
  if (!model.setting("mesh")["periodic"].items().empty()) return;
  std::vector<Face> periodic;
  bool has_conditions = false;
  for (const BoundaryFace& face : faces) {
    if (face.kind != Kind::periodic) continue;
    periodic.push_back(face.coarse);
    has_conditions = has_conditions || !face.uses.empty();
  }
  const std::string names = name_faces(model.coarse, periodic, model.ranks);
  if (names.empty()) return;
  const std::string finding = fmt::format("the mesh itself makes {} periodic", names);
  if (!model.ranks.any(has_conditions)) return journal.note(finding + '.');
  journal.warn(finding + ", so a condition on one side acts on both. " +
               defaults::periodic_file_advice);
}

}  // namespace

void review_start(const Model& model, const Solution& solution, Journal& journal) {
  if (!model.physics.fields.empty()) {
    const std::vector<BoundaryFace> faces =
        boundary_faces(model.physics.condition_list(), model.coarse, solution.mesh(),
                       std::vector<bool>(model.coarse.cells.size(), true));
    review_seams(model, faces);
    review_periodic_file(model, faces, journal);
    review_overridden_conditions(model, solution, faces);
    review_free_faces(model, solution.mesh(), journal);
    if (model.physics.is_axisymmetric) review_axis(model);
  }
  for (const Reviewer* reviewer : model.context->all<Reviewer>()) reviewer->review_start(solution);
}

}  // namespace runnel
