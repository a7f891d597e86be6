#include "runnel/algebraic_mesh.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/block_mesh.hpp"
#include "runnel/toolkit/curves.hpp"

namespace {

using namespace runnel;

Vec mirrored(Vec point) { return {point.x, -point.y}; }

/// The belly: the back's image in y = 0.
class Mirror : public Curve {
 public:
  explicit Mirror(std::shared_ptr<const Curve> curve) : curve_(std::move(curve)) {}

  std::array<double, 2> range() const override { return curve_->range(); }
  Vec position(double s, const Instant& instant) const override {
    return mirrored(curve_->position(s, instant));
  }
  void add_sensitivities(double s, const Instant& instant,
                         std::vector<Sensitivity>& sensitivities) const override {
    MovingPoint{{}, {{curve_, s, {1, -1}}}}.add_sensitivities(1, instant, sensitivities);
  }

 private:
  std::shared_ptr<const Curve> curve_;
};

struct Anatomy {
  std::shared_ptr<const Curve> back;  ///< From the nose to the root of the tail.
  double mouth_depth;
  Vec tail;  ///< The tip's distance behind the root, and its height.
};

/// Both rules put a node between a point of the spine and one of the outline. Reference values:
/// the fraction of the way along the body or tail, and that from spine to outline, negative below.
Vec between(double spine, Vec outline, double fraction) {
  return {std::lerp(spine, outline.x, std::abs(fraction)), fraction * outline.y};
}

class BodyRule : public AlgebraicRule {
 public:
  explicit BodyRule(const Anatomy& fish) : fish_(fish) {}

  std::vector<Anchor> anchors(std::span<const double> reference) const override {
    const Curve* back = fish_.back.get();
    return {{back, back->s_at(0)}, {back, back->s_at(1)}, {back, back->s_at(reference[0])}};
  }
  Vec place(std::span<const double> reference, std::span<const Vec> points) const override {
    return between(std::lerp(points[0].x + fish_.mouth_depth, points[1].x, reference[0]), points[2],
                   reference[1]);
  }

 private:
  const Anatomy& fish_;
};

class TailRule : public AlgebraicRule {
 public:
  explicit TailRule(const Anatomy& fish) : fish_(fish) {}

  std::vector<Anchor> anchors(std::span<const double> /*reference*/) const override {
    return {{fish_.back.get(), fish_.back->s_at(1)}};
  }
  Vec place(std::span<const double> reference, std::span<const Vec> points) const override {
    const double x = points[0].x + reference[0] * fish_.tail.x;
    return between(x, {x, std::lerp(points[0].y, fish_.tail.y, reference[0])}, reference[1]);
  }

 private:
  const Anatomy& fish_;
};

Anatomy read_anatomy(const Setting& settings, const Context& context) {
  const auto curve = context.curve(settings["back"]);
  const auto at = [&](double s) { return curve->position(s, {context.start_time()}); };
  auto [first, last] = curve->range();
  if (at(first).x > at(last).x) std::swap(first, last);
  const double depth = settings["mouth_depth"].number();
  if (at(first).y <= 0 || at(last).y <= 0 || at(first).x + depth >= at(last).x) {
    settings["back"].fail("the curve does not meet the mesh: it runs from " + to_text(at(first)) +
                          " to " + to_text(at(last)) +
                          ", but must lie above y = 0 and be longer than the mouth is deep.");
  }
  return {arc(curve, first, last),
          depth,
          {settings["tail_length"].number(), settings["tail_height"].number()}};
}

class Fish : public BlockMesh, public AlgebraicMesh {
 public:
  Fish(const Setting& settings, const Context& context)
      : BlockMesh(context.start_time()),
        fish_(read_anatomy(settings, context)),
        body_(fish_),
        tail_(fish_) {
    const Setting& cells = settings["cells"];
    limit_cells(cells, 4 * cells.number() * cells.number());
    const std::array lines{uniform_lines(cells.integer()), uniform_lines(cells.integer())};
    const auto point = [&](double end, Vec offset, double height) {
      return MovingPoint{offset, {{fish_.back, fish_.back->s_at(end), {1, height}}}};
    };
    // Corners 0, 1, 2 are on the spine; 3, 4, 5 above them; 6, 7, 8 below.
    std::vector<MovingPoint> corners{point(0, {fish_.mouth_depth}, 0), point(1, {}, 0),
                                     point(1, {fish_.tail.x}, 0)};
    for (const double side : {1, -1}) {
      corners.insert(corners.end(), {point(0, {}, side), point(1, {}, side),
                                     point(1, {fish_.tail.x, side * fish_.tail.y}, 0)});
    }
    const auto line = [&](int from, int to) { return chord(corners[from], corners[to]); };
    const auto belly = std::make_shared<Mirror>(fish_.back);

    const MacroBlock upper{line(0, 1), line(1, 4), fish_.back, line(0, 3)};
    const MacroBlock lower{belly, line(7, 1), line(0, 1), line(6, 0)};
    const MacroBlock upper_tail{line(1, 2), line(2, 5), line(4, 5), line(1, 4)};
    const MacroBlock lower_tail{line(7, 8), line(8, 2), line(1, 2), line(7, 1)};
    add({upper,
         {0, 1, 4, 3},
         lines,
         {"", "", "back", "mouth"},
         {nullptr, nullptr, context.curve(settings["back"]), upper.west}});
    add({lower,
         {6, 7, 1, 0},
         lines,
         {"belly", "", "", "mouth"},
         {belly, nullptr, nullptr, lower.west}});
    add({upper_tail,
         {1, 2, 5, 4},
         lines,
         {"", "tail", "tail", ""},
         {nullptr, upper_tail.east, upper_tail.north, nullptr}});
    add({lower_tail,
         {7, 8, 2, 1},
         lines,
         {"tail", "tail", "", ""},
         {lower_tail.south, lower_tail.east, nullptr, nullptr}});
  }

  int rule_of(Index cell) const override { return block_of(cell) / 2; }
  const AlgebraicRule& rule(int id) const override {
    return id == 0 ? static_cast<const AlgebraicRule&>(body_) : tail_;
  }
  std::vector<double> reference_values(Index cell, int node) const override {
    const Vec at = block_coordinates(cell, node);
    return {at.x, block_of(cell) % 2 == 0 ? at.y : at.y - 1};
  }

 private:
  Anatomy fish_;
  BodyRule body_;
  TailRule tail_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Fish>(
      "fish",
      "A body between a curve and its image in y = 0, with a mouth and a tail. Boundaries: back, "
      "belly, mouth, tail.",
      {Parameter::curve("back", "The curve from the nose, on the left, to the root of the tail."),
       Parameter::integer("cells", "Cells each way in each of its four blocks.")
           .at_least(1)
           .by_default("2"),
       Parameter::number("mouth_depth", "How far behind the nose the mouth's corner is.")
           .by_default("0.35"),
       Parameter::number("tail_length", "Behind the root.").above(0).by_default("0.5"),
       Parameter::number("tail_height", "Of its tips.").above(0).by_default("0.75")});
}
