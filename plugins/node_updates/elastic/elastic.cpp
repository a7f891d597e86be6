#include <numeric>
#include <optional>

#include "pseudo_solid.hpp"
#include "runnel/node_update.hpp"
#include "runnel/plugin.hpp"
#include "runnel/surface.hpp"
#include "runnel/toolkit/coarse_map.hpp"
#include "runnel/toolkit/face_geometry.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace {

using namespace runnel;

/// The faces that lie on curves or on surfaces.
std::vector<Face> driven_faces(const Context& context) {
  std::vector<Face> faces;
  for (const CurvedFace& curved : context.coarse_mesh().curved_faces) faces.push_back(curved.face);
  for (const SurfaceMap* map : context.all<SurfaceMap>()) {
    for (const auto& [face, surface] : map->ties()) faces.push_back(face);
  }
  return faces;
}

/// The solid is the coarse mesh, and refined nodes ride in its cells. So adapting does not change
/// the motion, and the history of a new node is as smooth as that of an old one.
class Elastic : public NodeUpdate {
 public:
  Elastic(const Setting& settings, const Context& context)
      : mesh_(context.coarse_mesh()),
        map_(mesh_),
        solid_(mesh_, driven_faces(context),
               {settings["stiffening"].number(), settings["poisson_ratio"].number(),
                settings["sliding"].flag()}) {
    for (const SurfaceMap* map : context.all<SurfaceMap>()) surfaces_ = map;
    if (mesh_.dimension == 3 && surfaces_ == nullptr)
      settings.fail(
          R"(in 3D this follows the case's "surfaces", and there are none. A tube is moved by macro_element.)");
    for (const CurvedFace& curved : mesh_.curved_faces) {
      std::vector<Sensitivity> unknowns;
      curved.curve->add_sensitivities(curved.s[2], {context.start_time()}, unknowns);
      if (unknowns.empty()) continue;
      settings.fail(
          "the elastic node update cannot follow a wall that the flow moves, since every "
          "node would depend on every unknown of the wall. Use algebraic or macro_element.");
    }
  }

  std::vector<Index> attach(std::span<const CellPoint> origins) override {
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

  bool slides(Index node) const override { return slides_[node]; }

  void place(const Instant& instant, std::span<const Index> nodes,
             std::span<Vec> positions) override {
    if (time_ != instant.time) {
      time_.reset();
      move_coarse_nodes(instant);
      time_ = instant.time;
    }
    for (const Index node : nodes) {
      positions[node] = surfaces_ == nullptr
                            ? map_(origins_[node], coarse_positions_, instant)
                            : starts_[node] + surfaces_->displacement(
                                                  origins_[node], coarse_displacements_, instant);
    }
  }

 private:
  void move_coarse_nodes(const Instant& instant) {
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

  const CoarseMesh& mesh_;
  CoarseMap map_;
  const SurfaceMap* surfaces_ = nullptr;  ///< In 3D.
  PseudoSolid solid_;
  std::vector<CellPoint> origins_;
  std::vector<bool> slides_;
  std::optional<double> time_;
  std::vector<Vec> coarse_positions_;
  std::vector<Vec> coarse_displacements_, starts_;  ///< In 3D.
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Elastic>(
      "elastic",
      "The mesh follows its boundary's curves or surfaces as an elastic solid would. It works on "
      "any mesh.",
      {Parameter::number("stiffening", "A cell's stiffness goes as its size to minus this power.")
           .at_least(0)
           .at_most(4)
           .by_default("1"),
       Parameter::number("poisson_ratio", "Of the solid.")
           .at_least(0)
           .at_most(0.49)
           .by_default("0.3"),
       Parameter::flag(
           "sliding",
           "Whether nodes may slide along flat boundaries that have no curve or surface. "
           "Their ends stay put. Periodic boundaries move with the solid, both alike.")
           .by_default("true")},
      Registry::anywhere);
}
