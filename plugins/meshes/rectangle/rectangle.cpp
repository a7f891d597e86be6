#include "../structured/graded_blocks.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Rectangle : public GradedBlocks {
 public:
  Rectangle(const Setting& settings, const Context& context) : GradedBlocks(context.start_time()) {
    const Setting& cells = settings["cells"];
    limit_cells(cells, cells[0].number() * cells[1].number());
    const Vec low = settings["origin"].point();
    const Vec high = low + settings["size"].point();
    add_block({low, {high.x, low.y}, high, {low.x, high.y}}, {0, 1, 2, 3},
              {graded_lines(cells[0].integer(), settings["grading"][0]),
               graded_lines(cells[1].integer(), settings["grading"][1])},
              {"bottom", "right", "top", "left"});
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
