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
#include "model/lending.hpp"
#include "model/motion_checks.hpp"
#include "model/region_reader.hpp"
#include "runnel/algebraic_mesh.hpp"
#include "runnel/macro_mesh.hpp"
#include "runnel/mapped_mesh.hpp"
#include "runnel/toolkit/coarse_map.hpp"

namespace runnel {
namespace {

void generate(Model& model, const Setting& settings) {
  const Model* lender = model.lender.get();
  if (lender != nullptr && lender->generated &&
      can_serve_again(model, Mesh::kind, settings, lender->setting("mesh"))) {
    model.mesh = lender->mesh;
    model.components.list(*model.mesh, Mesh::kind, settings["type"].text());
    model.coarse = *lender->generated;
    return;
  }
  model.mesh = make<Mesh>(model, settings).get();
  model.coarse =
      blaming(settings.where(), Status::bad_input, [&] { return model.mesh->generate(); });
  if (model.coarse.dimension != model.reader.dimension()) {
    settings.fail(
        model.coarse.dimension == 3
            ? R"(this is a 3D mesh. Add "coordinates": "3d" to the case.)"
            : R"(this is a plane mesh. Write "coordinates": "plane" or "axisymmetric", or give a mesh of volume cells.)");
  }
  validate(model.coarse, settings);
  const bool may_lend = lender != nullptr
                            ? !lender->generated
                            : model.setting("sweep").given() || model.setting("analysis").given();
  if (may_lend && model.curves_asked_for.empty()) model.generated = model.coarse;
}

void tie_boundaries(Model& model, const Setting& settings) {
  CoarseMesh& coarse = model.coarse;
  for (const Setting& tie : settings["curves"].items())
    tie_to_curve(coarse, tie["on"], model.context->curve(tie["curve"]), {model.schedule.start});
  for (const Setting& pair : settings["periodic"].items()) make_periodic(coarse, pair);
  if (bend_thin_cells(coarse) > 0) {
    model.journal.note(
        "a curved wall cut through the thin cells beside it, so their layers were bent along with "
        "it.");
  }
  if (model.physics.is_axisymmetric) settle_axis(coarse, settings);
}

/// Chooses how refined nodes are placed: by the mesh's own formula, on surfaces, or on curves.
void read_geometry(Model& model) {
  const Instant start{model.schedule.start};
  const auto* mapped = dynamic_cast<const MappedMesh*>(model.mesh);
  std::vector<SurfaceTie> ties;
  for (const Setting& entry : model.read("surfaces").items()) {
    if (mapped != nullptr)
      entry.fail("this mesh has a formula for its own boundaries, and takes no surfaces.");
    ties.push_back({make<Surface>(model, entry).get(), &entry["on"]});
  }
  if (mapped != nullptr) {
    model.physics.start_position = [=](const CellPoint& point) {
      return mapped->position(point, start);
    };
  } else if (!ties.empty()) {
    const auto map =
        std::make_shared<SurfaceMap>(model.coarse, tie_to_surfaces(model.coarse, ties));
    model.components.list(*map, Surface::kind, "(map)");
    model.components.own(map);
    model.physics.start_position = [=](const CellPoint& point) {
      return map->start_position(point);
    };
  } else {
    model.physics.start_position = [&coarse = model.coarse, map = CoarseMap(model.coarse),
                                    start](const CellPoint& point) {
      return map(point, coarse.positions, start);
    };
  }
}

/// A mesh's own rules go by the numbers of its cells, which change when some are left out.
void require_no_rules(const Model& model) {
  const bool has_rules = dynamic_cast<const AlgebraicMesh*>(model.mesh) != nullptr ||
                         dynamic_cast<const MacroMesh*>(model.mesh) != nullptr;
  const Setting& update = model.setting("node_update");
  const bool reads_rules =
      update.given() &&
      !model.catalogue.require(NodeUpdate::kind, update["type"].text(), update.where())
           .support()
           .regions;
  if (has_rules && reads_rules)
    update.fail(
        R"(this cannot move a mesh from which "region" has left cells out. Use a node update that needs no rules.)");
  if (dynamic_cast<const MappedMesh*>(model.mesh) != nullptr)
    model.setting("mesh").fail(R"("region" cannot leave cells out of this mesh.)");
}

}  // namespace

void read_mesh(Model& model) {
  const std::set<std::string> used_by_elements = std::exchange(model.curves_asked_for, {});
  const Setting& settings = model.read("mesh");
  const Setting& update = model.read("node_update");
  if (settings.given()) {
    generate(model, settings);
  } else if (!model.physics.fields.empty()) {
    settings.fail("this key is missing; the elements need a mesh.");
  }
  if (read_regions(model)) require_no_rules(model);
  if (settings.given()) tie_boundaries(model, settings);
  read_geometry(model);
  model.topology = std::make_unique<Topology>(model.coarse);
  if (update.given()) model.physics.node_update = make<NodeUpdate>(model, update).get();
  require_mesh_to_follow_walls(model);
  if (model.mesh != nullptr) warn_of_untied_curves(model, used_by_elements);
}

}  // namespace runnel
