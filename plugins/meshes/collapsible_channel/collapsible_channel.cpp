#include <numeric>

#include "runnel/algebraic_mesh.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/block_mesh.hpp"
#include "runnel/toolkit/curves.hpp"

namespace {

using namespace runnel;

/// A node keeps its fraction of the straight line from its foot on the floor to its point of the
/// wall. Reference values: the foot's x, that fraction, and the wall's s.
class BelowWall : public AlgebraicRule {
 public:
  explicit BelowWall(std::shared_ptr<const Curve> wall) : wall_(std::move(wall)) {}

  std::vector<Anchor> anchors(std::span<const double> reference) const override {
    return {{wall_.get(), reference[2]}};
  }
  Vec place(std::span<const double> reference, std::span<const Vec> points) const override {
    const Vec foot{reference[0], 0};
    return foot + reference[1] * (points[0] - foot);
  }

 private:
  std::shared_ptr<const Curve> wall_;
};

class CollapsibleChannel : public BlockMesh, public AlgebraicMesh {
 public:
  CollapsibleChannel(const Setting& settings, const Context& context)
      : BlockMesh(context.start_time()), rule_(context.curve(settings["wall"])) {
    const std::vector<double> along = settings["cells_along"].numbers();
    const Setting& across = settings["cells_across"];
    limit_cells(settings, (along[0] + along[1] + along[2]) * across.number());
    const std::vector<double> lengths = settings["lengths"].numbers();
    std::partial_sum(lengths.begin(), lengths.end(), stations_.begin() + 1);
    const double width = settings["width"].number();
    const auto wall = context.curve(settings["wall"]);
    const auto top = oriented_wall(wall, settings["wall"], width, {context.start_time()});

    const std::vector<double> upward = mapped_lines(across.integer(), settings["squash"]);
    const std::array<std::string, 3> tops{"top_upstream", "wall", "top_downstream"};
    for (int section = 0; section < 3; ++section) {
      const auto corner = [&](int end, double y) {
        return MovingPoint{{stations_[section + end], y}};
      };
      const auto top_corner = [&](int end) {
        return section == moving ? MovingPoint{{}, {{top, top->s_at(end)}}} : corner(end, width);
      };
      add({.edges = {chord(corner(0, 0), corner(1, 0)), chord(corner(1, 0), top_corner(1)),
                     section == moving ? top : chord(top_corner(0), top_corner(1)),
                     chord(corner(0, 0), top_corner(0))},
           .corners = {2 * section, 2 * section + 2, 2 * section + 3, 2 * section + 1},
           .lines = {uniform_lines(static_cast<int>(along[section])), upward},
           .boundaries = {"bottom", section == 2 ? "outlet" : "", tops[section],
                          section == 0 ? "inlet" : ""},
           .curves = {nullptr, nullptr, section == moving ? wall : nullptr, nullptr}});
    }
  }

  int rule_of(Index cell) const override { return block_of(cell) == moving ? 0 : none; }
  const AlgebraicRule& rule(int /*id*/) const override { return rule_; }
  std::vector<double> reference_values(Index cell, int node) const override {
    const Vec at = block_coordinates(cell, node);
    return {std::lerp(stations_[1], stations_[2], at.x), at.y, blocks()[moving].north->s_at(at.x)};
  }

 private:
  static constexpr int moving = 1;

  /// The wall, running downstream. Refuses one that does not span the gap in the top.
  std::shared_ptr<const Curve> oriented_wall(const std::shared_ptr<const Curve>& wall,
                                             const Setting& name, double width,
                                             const Instant& start) const {
    auto [first, last] = wall->range();
    if (wall->position(first, start).x > wall->position(last, start).x) std::swap(first, last);
    const std::array<Vec, 2> ends{wall->position(first, start), wall->position(last, start)};
    const std::array<Vec, 2> gap{{{stations_[1], width}, {stations_[2], width}}};
    const double miss = std::max(norm(ends[0] - gap[0]), norm(ends[1] - gap[1]));
    if (miss > 1e-9 * width) {
      name.fail("the wall does not meet the mesh: it runs from " + to_text(ends[0]) + " to " +
                to_text(ends[1]) + ", but the gap in the channel's top runs from " +
                to_text(gap[0]) + " to " + to_text(gap[1]) + ", " + to_text(miss) +
                " away. Change the curve or its range, or the mesh's lengths and width.");
    }
    return arc(wall, first, last);
  }

  BelowWall rule_;
  std::array<double, 4> stations_{};  ///< The x where each section starts, and the last ends.
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<CollapsibleChannel>(
      "collapsible_channel",
      "A channel with a curve for the middle of its top. Boundaries: inlet, outlet, bottom, "
      "top_upstream, wall, top_downstream.",
      {Parameter::number("lengths", "Of the upstream, collapsible and downstream sections.")
           .above(0)
           .list(3, 3),
       Parameter::number("width", "Of the rigid sections.").above(0).by_default("1"),
       Parameter::integer("cells_along", "In each section.").at_least(1).list(3, 3),
       Parameter::integer("cells_across", "From bottom to top.").at_least(1),
       Parameter::curve("wall", "The curve that spans the collapsible section."),
       Parameter::function("squash", "s",
                           "Maps s from [0, 1] onto [0, 1] to place the nodes across the channel.")
           .by_default(R"("s")")});
}
