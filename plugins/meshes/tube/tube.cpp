#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include "../structured/extrusion.hpp"
#include "../structured/graded_blocks.hpp"
#include "centre_line.hpp"
#include "runnel/mapped_mesh.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

std::array<double, 2> range_of(const Setting& range) {
  if (range[0].number() == range[1].number()) range.fail("the two ends must differ.");
  return {range[0].number(), range[1].number()};
}

/// Each cross-section is an O-grid: a square core, and four blocks between the core and the wall.
class Tube : public Mesh, public MappedMesh {
 public:
  Tube(const Setting& settings, const Context& context)
      : line_(settings["centre_line"], range_of(settings["range"]), context.start_time()),
        radius_(settings["radius"]),
        start_time_(context.start_time()) {
    const Setting& cells = settings["cells"];
    if (cells[1].integer() % 4 != 0)
      cells[1].fail("the number of cells around the tube must be a multiple of 4.");
    const int quarter = cells[1].integer() / 4;
    GradedBlocks::limit_cells(cells,
                              cells[0].number() * quarter * (quarter + 4 * cells[2].number()));
    along_ = GradedBlocks::graded_lines(cells[0].integer(), settings["grading"][0]);

    // Only the numbering of these blocks is used, and their cells' places within them.
    const std::vector<double> around = GradedBlocks::uniform_lines(quarter);
    const std::vector<double> outward =
        GradedBlocks::graded_lines(cells[2].integer(), settings["grading"][1]);
    for (int k = 0; k < 4; ++k)
      section_.add_block({}, {k, 4 + k, 4 + (k + 1) % 4, (k + 1) % 4}, {outward, around},
                         {"", "wall", "", ""});
    section_.add_block({}, {0, 1, 2, 3}, {around, around}, {});
    cells_per_layer_ = quarter * (quarter + 4 * cells[2].integer());
    if (const std::optional<Vec> place = find_overlap())
      context.warn("the tube passes through itself near " + to_text(*place) +
                   ". The two parts are solved as if they did not meet. Check its centre_line and "
                   "its range.");
  }

  CoarseMesh generate() const override {
    return extrude(section_.generate(), size_of(along_) / 2, {"inlet", "outlet"},
                   [&](Index cell, Vec local) {
                     return position({cell, local}, {start_time_});
                   });
  }

  bool moves() const override { return line_.moves() || radius_.function().uses_time(); }

  Vec position(const CellPoint& point, const Instant& instant) const override {
    const std::size_t layer = point.cell / cells_per_layer_;
    const Index cell = point.cell % cells_per_layer_;
    const Section& section = section_at(
        line_.s_at(std::lerp(along_[2 * layer], along_[2 * layer + 2], point.local.z)), instant);
    const Vec low = section_.block_coordinates(cell, 0);
    const Vec high = section_.block_coordinates(cell, 2);
    const double a = std::lerp(low.x, high.x, point.local.x);
    const double b = std::lerp(low.y, high.y, point.local.y);
    const auto between = [](Vec from, Vec to, double fraction) {
      return from + fraction * (to - from);
    };
    const std::array<Vec, 4>& core = section.core;
    const int block = section_.block_of(cell);
    if (block == 4)
      return section.frame.centre +
             between(between(core[0], core[1], a), between(core[3], core[2], a), b);
    return section.frame.centre + between(between(core[block], core[(block + 1) % 4], b),
                                          to_wall(section, block + b, instant), a);
  }

 private:
  struct Section {
    double s;
    CentreLine::Frame frame;
    std::array<Vec, 4> core;  ///< From the centre to the corners of the core.
  };

  /// The vector from the centre to the wall, at an angle of `quarters` quarter turns from the
  /// core's first corner.
  Vec to_wall(const Section& section, double quarters, const Instant& instant) const {
    const double angle = std::numbers::pi / 2 * (quarters - 1.5);
    const Vec direction =
        std::cos(angle) * section.frame.first + std::sin(angle) * section.frame.second;
    const double radius =
        radius_.function()({section.frame.centre, instant.time, section.s, direction});
    if (radius <= 0)
      radius_.fail("the radius is " + to_text(radius) + " at s = " + to_text(section.s) +
                   ", t = " + to_text(instant.time) + ". It must be above 0.");
    return radius * direction;
  }

  const Section& section_at(double s, const Instant& instant) const {
    if (std::exchange(sections_time_, instant.time) != instant.time) sections_.clear();
    if (const auto known = sections_.find(s); known != sections_.end()) return known->second;
    constexpr double core_radius = 0.6;
    Section section{s, line_.frame(s, instant), {}};
    for (int k = 0; k < 4; ++k) section.core[k] = core_radius * to_wall(section, k, instant);
    return sections_[s] = section;
  }

  /// A point where two distant parts of the tube overlap at the start. It compares the largest
  /// balls that fit within the tube, at stations along the centre line.
  std::optional<Vec> find_overlap() const {
    struct Station {
      Vec centre;
      double length, radius, ball = 0;  ///< The length is measured along the line from the inlet.
    };
    constexpr int steps = 256;
    const Instant start{start_time_};
    std::vector<Station> stations;
    for (int step = 0; step <= steps; ++step) {
      const double s = line_.s_at(1.0 * step / steps);
      const CentreLine::Frame frame = line_.frame(s, start);
      double radius = HUGE_VAL;
      for (const Vec direction :
           {frame.first, frame.second, -1.0 * frame.first, -1.0 * frame.second})
        radius = std::min(radius, radius_.function()({frame.centre, start.time, s, direction}));
      const double length =
          step == 0 ? 0 : stations.back().length + norm(frame.centre - stations.back().centre);
      stations.push_back({frame.centre, length, radius});
    }
    for (Station& station : stations) {
      station.ball = std::min(station.length, stations.back().length - station.length);
      for (const Station& other : stations)
        station.ball =
            std::min(station.ball, std::hypot(other.length - station.length, other.radius));
    }
    for (const Station& first : stations) {
      for (const Station& second : stations) {
        const double reach = first.ball + second.ball;
        // Nearer along the line than half a turn of the tightest bend, balls overlap in any tube.
        if (second.length - first.length > std::numbers::pi / 2 * reach &&
            norm(second.centre - first.centre) < 0.9 * reach)
          return first.centre;
      }
    }
    return {};
  }

  CentreLine line_;
  Setting radius_;
  double start_time_;
  std::vector<double> along_;
  GradedBlocks section_;
  Index cells_per_layer_ = 0;
  mutable std::map<double, Section> sections_;  ///< By s, at the time below.
  mutable double sections_time_ = 0;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Tube>(
      "tube",
      "Hexahedra about a centre line. Boundaries: inlet, outlet, wall. If its shape depends on t, "
      "the macro_element node update moves it.",
      {Parameter::function("centre_line", "s t", "Its x, y and z.")
           .vector()
           .by_default(R"(["s", 0, 0])"),
       Parameter::number("range", "The s of the inlet and of the outlet.")
           .list(2, 2)
           .by_default("[0, 1]"),
       Parameter::function("radius", "x y t s nx ny",
                           "The distance to the wall from the centre line's point (x, y, z), in "
                           "the direction (nx, ny, nz)."),
       Parameter::integer(
           "cells",
           "Along the tube; around it, a multiple of 4; and between the square core and the wall.")
           .at_least(1)
           .list(3, 3),
       Parameter::function("grading", "s",
                           "Along the tube, and from the core to the wall: the last cell's size "
                           "over the first's, or an expression that maps [0, 1] onto itself.")
           .list(2, 2)
           .by_default("[1, 1]")},
      {"3d"});
}
