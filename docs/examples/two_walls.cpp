#include <runnel/algebraic_mesh.hpp>
#include <runnel/plugin.hpp>
#include <runnel/toolkit/block_mesh.hpp>
#include <runnel/toolkit/curves.hpp>

using namespace runnel;

/// Keeps a node between two walls. Reference values: how far along, and how far across.
class BetweenWalls : public AlgebraicRule {
 public:
  std::vector<Anchor> anchors(std::span<const double> reference) const override {
    return {{lower.get(), lower->s_at(reference[0])}, {upper.get(), upper->s_at(reference[0])}};
  }
  Vec place(std::span<const double> reference, std::span<const Vec> points) const override {
    return points[0] + reference[1] * (points[1] - points[0]);
  }

  std::shared_ptr<const Curve> lower, upper;
};

class TwoWalls : public BlockMesh, public AlgebraicMesh {
 public:
  TwoWalls(const Setting& settings, const Context& context) : BlockMesh(context.start_time()) {
    const auto lower = rule_.lower = context.curve(settings["lower"]);
    const auto upper = rule_.upper = context.curve(settings["upper"]);
    const auto end = [&](double along) {
      return chord({{}, {{lower, lower->s_at(along)}}}, {{}, {{upper, upper->s_at(along)}}});
    };
    add({.edges = {lower, end(1), upper, end(0)},
         .corners = {0, 1, 2, 3},
         .lines = {uniform_lines(settings["cells"][0].integer()),
                   uniform_lines(settings["cells"][1].integer())},
         .boundaries = {"walls", "outlet", "walls", "inlet"},
         .curves = {lower, nullptr, upper, nullptr}});
  }

  int rule_of(Index /*cell*/) const override { return 0; }
  const AlgebraicRule& rule(int /*id*/) const override { return rule_; }
  std::vector<double> reference_values(Index cell, int node) const override {
    const Vec at = block_coordinates(cell, node);
    return {at.x, at.y};
  }

 private:
  BetweenWalls rule_;
};

RUNNEL_PLUGIN(registry) {
  registry.add<TwoWalls>(
      "two_walls", "The channel between two curves.",
      {Parameter::curve("lower", "One wall."), Parameter::curve("upper", "The other."),
       Parameter::integer("cells", "Along and across.").at_least(1).at_most(1000).vector()});
}
