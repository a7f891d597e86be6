// A mesh with rules of its own, which can be made to disagree, and a correction for new nodes.

#include "runnel/algebraic_mesh.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/block_mesh.hpp"
#include "runnel/toolkit/curves.hpp"

namespace {

using namespace runnel;

/// Reference values x and y; y is stretched by the curve's height.
class Lift : public AlgebraicRule {
 public:
  Lift(std::shared_ptr<const Curve> top, double extra) : top_(std::move(top)), extra_(extra) {}

  std::vector<Anchor> anchors(std::span<const double> reference) const override {
    return {{top_.get(), reference[0]}};
  }
  Vec place(std::span<const double> reference, std::span<const Vec> points) const override {
    return {reference[0], reference[1] * (points[0].y + extra_ * (points[0].y - 1))};
  }

 private:
  std::shared_ptr<const Curve> top_;
  double extra_;
};

class Strip : public BlockMesh, public AlgebraicMesh {
 public:
  Strip(const Setting& settings, const Context& context)
      : BlockMesh(0),
        left_(context.curve(settings["top"]), 0),
        right_(context.curve(settings["top"]), settings["disagreement"].number()),
        correction_(settings["correction"].number()) {
    const auto line = [](Vec from, Vec to) { return chord({from}, {to}); };
    add({{line({0, 0}, {2, 0}), line({2, 0}, {2, 1}), line({0, 1}, {2, 1}), line({0, 0}, {0, 1})},
         {0, 1, 2, 3},
         {uniform_lines(2), uniform_lines(1)},
         {"bottom", "right", "top", "left"}});
  }

  int rule_of(Index cell) const override { return cell; }
  const AlgebraicRule& rule(int id) const override { return id == 0 ? left_ : right_; }
  std::vector<double> reference_values(Index cell, int node) const override {
    const Vec at = block_coordinates(cell, node);
    return {2 * at.x, at.y};
  }
  void correct(Index /*cell*/, Vec local, std::span<double> reference) const override {
    if (local.y == 1) reference[1] += correction_;
  }

 private:
  Lift left_, right_;
  double correction_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Strip>(
      "strip", "For tests.",
      {Parameter::curve("top", "."), Parameter::number("disagreement", ".").by_default("0"),
       Parameter::number("correction", ".").by_default("0")});
}
