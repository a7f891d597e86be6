#include <numeric>
#include <optional>

#include "pseudo_solid.hpp"
#include "runnel/node_update.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/basis.hpp"
#include "runnel/toolkit/coarse_map.hpp"

namespace {

using namespace runnel;

/// The solid is the coarse mesh, and refined nodes ride in its cells. So adapting does not change
/// the motion, and the history of a new node is as smooth as that of an old one.
class Elastic : public NodeUpdate {
 public:
  Elastic(const Setting& settings, const Context& context)
      : mesh_(context.coarse_mesh()),
        map_(mesh_),
        solid_(mesh_, {settings["stiffening"].number(), settings["poisson_ratio"].number(),
                       settings["sliding"].flag()}) {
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
    for (const auto& [cell, local] : origins) {
      const Basis basis(mesh_.cells.shapes[cell], Space::quadratic, local);
      int freedom = 0;
      for (int i = 0; i < basis.size; ++i) {
        if (basis.values[i] != 0) freedom = std::max(freedom, solid_.freedom(mesh_.cells[cell][i]));
      }
      slides_.push_back(freedom == 1);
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
      coarse_positions_ = mesh_.positions;
      for (const CurvedFace& curved : mesh_.curved_faces) {
        const auto face = mesh_.cells.face_nodes(curved.face);
        for (int k = 0; k < 3; ++k)
          coarse_positions_[face[k]] = curved.curve->position(curved.s[k], instant);
      }
      solid_.follow(coarse_positions_);
      time_ = instant.time;
    }
    for (const Index node : nodes)
      positions[node] = map_(origins_[node], coarse_positions_, instant);
  }

 private:
  const CoarseMesh& mesh_;
  CoarseMap map_;
  PseudoSolid solid_;
  std::vector<CellPoint> origins_;
  std::vector<bool> slides_;
  std::optional<double> time_;
  std::vector<Vec> coarse_positions_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Elastic>(
      "elastic",
      "The mesh follows its boundary's curves as an elastic solid would. It works on any mesh.",
      {Parameter::number("stiffening", "A cell's stiffness goes as its area to minus this power.")
           .at_least(0)
           .at_most(4)
           .by_default("1"),
       Parameter::number("poisson_ratio", "Of the solid.")
           .at_least(0)
           .at_most(0.49)
           .by_default("0.3"),
       Parameter::flag("sliding",
                       "Whether nodes may slide along straight boundaries that have no curve. "
                       "Their ends stay put. Periodic boundaries move with the solid, both alike.")
           .by_default("true")});
}
