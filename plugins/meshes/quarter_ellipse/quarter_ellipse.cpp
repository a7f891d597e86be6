#include "runnel/algebraic_mesh.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/block_mesh.hpp"
#include "runnel/toolkit/curves.hpp"

namespace {

using namespace runnel;

/// The corners of the central box lie these fractions of the way from the centre to the wall's
/// first, middle and last points.
constexpr std::array<double, 3> box_fractions{0.5, 0.6, 0.5};

/// A node is the centre plus weighted offsets to those three points, and in the ring around the
/// box also to its own point of the wall. Reference values: the weights, then that point's s.
class Weighted : public AlgebraicRule {
 public:
  Weighted(std::shared_ptr<const Curve> wall, Vec centre)
      : wall_(std::move(wall)), centre_(centre) {}

  std::vector<Anchor> anchors(std::span<const double> reference) const override {
    std::vector<Anchor> result;
    for (const double fraction : {0.0, 0.5, 1.0})
      result.push_back({wall_.get(), wall_->s_at(fraction)});
    if (reference.size() > 3) result.push_back({wall_.get(), reference[4]});
    return result;
  }
  Vec place(std::span<const double> reference, std::span<const Vec> points) const override {
    Vec result = centre_;
    for (std::size_t i = 0; i < points.size(); ++i) result += reference[i] * (points[i] - centre_);
    return result;
  }

 private:
  std::shared_ptr<const Curve> wall_;
  Vec centre_;
};

/// The part of the curve that bounds the quarter, running anticlockwise about the centre.
std::shared_ptr<const Curve> quarter_of(const Setting& settings, const Context& context) {
  const auto curve = context.curve(settings["wall"]);
  const Instant start{context.start_time()};
  const auto offset = [&](double s) {
    return curve->position(s, start) - settings["centre"].point();
  };
  auto [first, last] = curve->range();
  if (settings["range"].given()) {
    first = settings["range"][0].number();
    last = settings["range"][1].number();
  } else if (norm(offset(first) - offset(last)) < 1e-9 * norm(offset(first))) {
    last = curve->s_at(0.25);
  }
  const Vec middle = offset((first + last) / 2);
  if (cross_z(offset(first), middle) < 0) std::swap(first, last);
  if (!(cross_z(offset(first), offset(last)) > 0 && cross_z(middle, offset(last)) > 0)) {
    settings["wall"].fail("the wall does not meet the mesh: from " +
                          to_text(curve->position(first, start)) + " to " +
                          to_text(curve->position(last, start)) +
                          " it must turn about the centre by less than half a circle. Set the "
                          "mesh's range or centre.");
  }
  return arc(curve, first, last);
}

class QuarterEllipse : public BlockMesh, public AlgebraicMesh {
 public:
  QuarterEllipse(const Setting& settings, const Context& context)
      : BlockMesh(context.start_time()),
        wall_(quarter_of(settings, context)),
        rule_(wall_, settings["centre"].point()) {
    const Setting& cells = settings["cells"];
    limit_cells(cells, 3 * cells.number() * cells.number());
    const Vec centre = settings["centre"].point();
    const auto towards = [&](double along_wall, double fraction) {
      return MovingPoint{(1 - fraction) * centre,
                         {{wall_, wall_->s_at(along_wall), {fraction, fraction}}}};
    };
    // Corners: 0 the centre; 1, 2, 3 those of the box; 4, 5, 6 those on the wall.
    std::vector<MovingPoint> corners{{centre}};
    for (int k = 0; k < 3; ++k) corners.push_back(towards(k / 2.0, box_fractions[k]));
    for (int k = 0; k < 3; ++k) corners.push_back(towards(k / 2.0, 1));
    const auto line = [&](int from, int to) { return chord(corners[from], corners[to]); };
    const auto half = [&](double from) { return arc(wall_, wall_->s_at(from), wall_->s_at(0.5)); };
    const auto curve = context.curve(settings["wall"]);
    const std::array lines{uniform_lines(cells.integer()), uniform_lines(cells.integer())};

    const MacroBlock box{line(0, 1), line(1, 2), line(3, 2), line(0, 3)};
    const MacroBlock right{line(1, 4), half(0), line(2, 5), line(1, 2)};
    const MacroBlock above{line(3, 2), line(2, 5), half(1), line(3, 6)};
    add({box,
         {0, 1, 2, 3},
         lines,
         {"bottom", "", "", "left"},
         {box.south, nullptr, nullptr, box.west}});
    add({right,
         {1, 4, 5, 2},
         lines,
         {"bottom", "wall", "", ""},
         {right.south, curve, nullptr, nullptr}});
    add({above,
         {3, 2, 5, 6},
         lines,
         {"", "", "wall", "left"},
         {nullptr, nullptr, curve, above.west}});
  }

  int rule_of(Index cell) const override { return block_of(cell); }
  const AlgebraicRule& rule(int /*id*/) const override { return rule_; }
  std::vector<double> reference_values(Index cell, int node) const override {
    const auto [x, y, z] = block_coordinates(cell, node);
    const auto [first, middle, last] = box_fractions;
    switch (block_of(cell)) {
      case 0: return {first * x * (1 - y), middle * x * y, last * (1 - x) * y};
      case 1: return {first * (1 - x) * (1 - y), middle * (1 - x) * y, 0, x, wall_->s_at(y / 2)};
      default:
        return {0, middle * x * (1 - y), last * (1 - x) * (1 - y), y, wall_->s_at(1 - x / 2)};
    }
  }

 private:
  std::shared_ptr<const Curve> wall_;
  Weighted rule_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<QuarterEllipse>(
      "quarter_ellipse",
      "The sector between a curve and its centre, in three blocks. Boundaries: wall, then bottom "
      "and left, which run from the centre to the wall's ends.",
      {Parameter::curve("wall", "The curve."),
       Parameter::integer("cells", "Cells each way in each block.").at_least(1).by_default("4"),
       Parameter::number(
           "range", "The part of the curve, by s. Absent: all, or a closed curve's first quarter.")
           .list(2, 2)
           .optional(),
       Parameter::number("centre", "The corner of the sector.").vector().by_default("[0, 0]")});
}
