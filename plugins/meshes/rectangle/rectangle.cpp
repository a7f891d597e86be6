#include "runnel/plugin.hpp"
#include "runnel/toolkit/block_mesh.hpp"
#include "runnel/toolkit/curves.hpp"

namespace {

using namespace runnel;

class Rectangle : public BlockMesh {
 public:
  Rectangle(const Setting& settings, const Context& context) : BlockMesh(context.start_time()) {
    const Setting& cells = settings["cells"];
    limit_cells(cells, cells[0].number() * cells[1].number());
    const Vec low = settings["origin"].point();
    const Vec high = low + settings["size"].point();
    const auto side = [](Vec from, Vec to) { return chord({from}, {to}); };
    add({.edges = {side(low, {high.x, low.y}), side({high.x, low.y}, high),
                   side({low.x, high.y}, high), side(low, {low.x, high.y})},
         .corners = {0, 1, 2, 3},
         .lines = {graded_lines(cells[0].integer(), settings["grading"][0]),
                   graded_lines(cells[1].integer(), settings["grading"][1])},
         .boundaries = {"bottom", "right", "top", "left"}});
  }

 private:
  static std::vector<double> graded_lines(int cells, const Setting& grading) {
    const Function& rule = grading.function();
    std::vector<double> lines =
        rule.is_constant() ? uniform_lines(cells) : mapped_lines(cells, grading);
    if (rule.is_constant()) {
      const double ratio = rule({});
      if (ratio <= 0) grading.fail("a ratio of cell sizes must be above 0.");
      if (ratio == 1 || cells == 1) return lines;
      const double growth = std::log(ratio) * cells / (cells - 1);
      for (double& line : lines) line = std::expm1(growth * line) / std::expm1(growth);
    }
    // Middle nodes in the middle keep the cells affine.
    for (std::size_t i = 1; i < lines.size(); i += 2) lines[i] = (lines[i - 1] + lines[i + 1]) / 2;
    return lines;
  }
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Rectangle>(
      "rectangle", "A rectangle of quadrilaterals. Boundaries: left, right, bottom, top.",
      {Parameter::number("size", "Width and height.").above(0).vector().by_default("[1, 1]"),
       Parameter::integer("cells", "Cells along x and y.").at_least(1).vector(),
       Parameter::number("origin", "The lower left corner.").vector().by_default("[0, 0]"),
       Parameter::function("grading", "s",
                           "Along x and y: the last cell's size over the first's, or an expression "
                           "that maps s from [0, 1] onto [0, 1] to place the cells' sides.")
           .vector()
           .by_default("[1, 1]")});
}
