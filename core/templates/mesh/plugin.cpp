#include <runnel/plugin.hpp>
#include <runnel/toolkit/block_mesh.hpp>
#include <runnel/toolkit/curves.hpp>

using namespace runnel;

/// The region between a curve and the line y = 0, as one block. The macro_element and elastic node
/// updates can move it. For a mesh of another sort, derive from Mesh and fill a CoarseMesh.
class UnderCurve : public BlockMesh {
 public:
  UnderCurve(const Setting& settings, const Context& context) : BlockMesh(context.start_time()) {
    const auto top = context.curve(settings["top"]);
    const auto corner = [&](double end, double height) {
      return MovingPoint{{}, {{top, top->s_at(end), {1, height}}}};
    };
    add({.edges = {.south = chord(corner(0, 0), corner(1, 0)),
                   .east = chord(corner(1, 0), corner(1, 1)),
                   .north = top,
                   .west = chord(corner(0, 0), corner(0, 1))},
         .corners = {0, 1, 2, 3},
         .lines = {uniform_lines(settings["cells"][0].integer()),
                   uniform_lines(settings["cells"][1].integer())},
         .boundaries = {"bottom", "right", "top", "left"},
         .curves = {nullptr, nullptr, top, nullptr}});
  }
};

RUNNEL_PLUGIN(registry) {
  registry.add<UnderCurve>(
      "my_plugin", "The region under a curve. Boundaries: left, right, bottom, top.",
      {Parameter::curve("top", "The curve, from left to right."),
       Parameter::integer("cells", "Along x and y.").at_least(1).at_most(1000).vector()});
}
