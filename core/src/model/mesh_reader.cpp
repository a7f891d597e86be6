#include "model/mesh_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "base/blame.hpp"
#include "mesh/coarse_mesh.hpp"
#include "mesh/thin_cells.hpp"
#include "model/factory.hpp"
#include "runnel/toolkit/boundary_faces.hpp"

namespace runnel {
namespace {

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

void require_boundaries_to_follow_curves(const Model& model) {
  const Setting& settings = model.setting("node_update");
  std::vector<CellPoint> origins;
  std::vector<Vec> positions;
  for (const CurvedFace& curved : model.coarse.curved_faces) {
    const auto [cell, side] = curved.face;
    origins.push_back({cell, point_on_side(model.coarse.cells.shapes[cell], side, 0.5)});
    positions.push_back(model.coarse.positions[model.coarse.cells.face_nodes(curved.face)[2]]);
    std::vector<Sensitivity> unknowns;
    curved.curve->add_sensitivities(curved.s[2], {model.schedule.start}, unknowns);
    if (!unknowns.empty() && !model.physics.node_update) {
      settings.fail("this key is missing; the mesh must follow a wall that unknowns move.");
    }
  }
  if (origins.empty()) return;
  const std::vector<Index> moved =
      model.physics.node_update ? model.physics.node_update->attach(origins) : std::vector<Index>();
  for (const double time : model.context->sample_times()) {
    if (model.physics.node_update) model.physics.node_update->place({time}, moved, positions);
    for (std::size_t i = 0; i < origins.size(); ++i) {
      const CurvedFace& curved = model.coarse.curved_faces[i];
      const Vec wanted = curved.curve->position(curved.s[2], {time});
      const double length = norm(curved.curve->position(curved.s[0], {time}) - wanted);
      if (norm(wanted - positions[i]) <= 1e-6 * length) continue;
      if (!model.physics.node_update) {
        return model.journal.warn(
            "a boundary's curve moves, but there is no node_update, so the mesh stands still.");
      }
      settings.fail(fmt::format(
          "this leaves a node at {} while its curve is at {} (t = {}). The mesh has no rule for "
          "that boundary; try a node update that needs none.",
          to_text(positions[i]), to_text(wanted), to_text(time)));
    }
  }
}

void make_coarse_mesh(Model& model, const Setting& settings) {
  model.mesh = make<Mesh>(model, settings).get();
  CoarseMesh& coarse = model.coarse;
  coarse = blaming(settings.where(), Status::bad_input, [&] { return model.mesh->generate(); });
  validate(coarse, settings);
  for (const Setting& tie : settings["curves"].items())
    tie_to_curve(coarse, tie["on"], model.context->curve(tie["curve"]), {model.schedule.start});
  for (const Setting& pair : settings["periodic"].items()) make_periodic(coarse, pair);
  if (bend_thin_cells(coarse) > 0) {
    model.journal.note(
        "a curved wall cut through the thin cells beside it, so their layers were bent along with "
        "it.");
  }
}

}  // namespace

void read_mesh(Model& model) {
  const std::set<std::string> used_by_elements = std::exchange(model.curves_asked_for, {});
  if (const Setting& settings = model.read("mesh"); settings.given()) {
    make_coarse_mesh(model, settings);
  } else if (!model.physics.fields.empty()) {
    settings.fail("this key is missing; the elements need a mesh.");
  }
  model.topology = std::make_unique<Topology>(model.coarse);
  if (const Setting& settings = model.read("node_update"); settings.given())
    model.physics.node_update = make<NodeUpdate>(model, settings).get();
  require_boundaries_to_follow_curves(model);
  if (model.mesh != nullptr) warn_of_untied_curves(model, used_by_elements);
}

}  // namespace runnel
