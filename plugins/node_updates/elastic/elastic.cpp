#include <optional>
#include <span>
#include <vector>

#include "coarse_motion.hpp"
#include "distortion.hpp"
#include "driven_walls.hpp"
#include "mesh_boundaries.hpp"
#include "runnel/completion.hpp"
#include "runnel/moving_domain.hpp"
#include "runnel/plugin.hpp"
#include "runnel/review.hpp"
#include "smoothing.hpp"

namespace {

using namespace runnel;

bool has_unknown_walls(const Context& context) {
  std::vector<Sensitivity> unknowns;
  for (const CurvedFace& curved : context.coarse_mesh().curved_faces)
    curved.curve->add_sensitivities(curved.s[2], {context.start_time()}, unknowns);
  return !unknowns.empty();
}

/// Where the flow decides how the boundary moves, the mesh's displacement is a field, and is solved
/// for with the rest. Otherwise a much cheaper `CoarseMotion` serves.
class Elastic : public NodeUpdate, public MeshSmoother, public Completion, public Reviewer {
 public:
  Elastic(const Setting& settings, Context& context) : settings_(settings), context_(context) {
    if (has_unknown_walls(context) || !context.all<SolidBody>().empty()) use_field(context);
  }

  void complete(Context& context) override {
    if (!context.all<MovingBoundary>().empty()) use_field(context);
    if (walls_) {
      add_smoothing(context, settings_["stiffening"].number(), settings_["poisson_ratio"].number());
      boundaries_.emplace(context, walls_->faces(), settings_["sliding"].flag(), settings_.where());
    } else if (context.dimension() == 3 && context.all<SurfaceMap>().empty()) {
      settings_.fail(
          R"(in 3D this follows solids, free surfaces and the case's "surfaces", and there are none. A tube is moved by macro_element.)");
    }
  }

  std::vector<Index> attach(std::span<const CellPoint> origins) override {
    if (!walls_ && !coarse_) coarse_.emplace(settings_, context_);
    if (!walls_) return coarse_->attach(origins);
    slides_.clear();
    for (const CellPoint& origin : origins)
      slides_.push_back(boundaries_ && boundaries_->slides(origin));
    return walls_->attach(origins);
  }

  bool slides(Index node) const override { return walls_ ? slides_[node] : coarse_->slides(node); }

  void place(const Instant& instant, std::span<const Index> nodes,
             std::span<Vec> positions) override {
    if (!walls_) return coarse_->place(instant, nodes, positions);
    for (const Index node : nodes) positions[node] = walls_->position(instant, node);
  }

  void add_sensitivities(const Instant& instant, Index node,
                         std::vector<Sensitivity>& found) override {
    if (walls_) walls_->add_sensitivities(instant, node, found);
  }

  void review_step(const Solution& solution) const override {
    if (has_warned_) return;
    const auto [quality, position] = worst_distortion(solution);
    has_warned_ = quality < 0.15;
    if (!has_warned_) return;
    context_.warn(
        "at t = " + to_text(solution.instant().time) + " the mesh is badly distorted at " +
        to_text(position) +
        ", where a cell may soon turn inside out. Results there lose accuracy. Try another "
        "\"stiffening\" in the node update, or a mesh that leaves more room for the motion.");
  }

 private:
  void use_field(Context& context) {
    context.displacement();
    walls_.emplace(context);
    coarse_.reset();
  }

  Setting settings_;
  const Context& context_;
  std::optional<CoarseMotion> coarse_;
  std::optional<DrivenWalls> walls_;
  std::optional<MeshBoundaries> boundaries_;
  std::vector<bool> slides_;
  mutable bool has_warned_ = false;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Elastic>(
      "elastic",
      "The mesh follows its walls, solids and free surfaces as an elastic body would. It works on "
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
