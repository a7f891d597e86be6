#include "testing.hpp"

namespace {

const std::string block = R"(solver.linear={"type":"belos","preconditioner":{"type":"block"}})";

double iterations(const Results& results) {
  return results.summary("/solver/linear_iterations") / results.summary("/solver/linear_solves");
}

}  // namespace

TEST_CASE("the block preconditioner gives the direct answer, in as many iterations on any ranks",
          "[ranks]") {
  // Fine enough across for viscosity to matter, so that every block has multigrid.
  const Words changes{EACH_FLOW_ELEMENT, "time.steps=1", "mesh.cells_along=[10,20,20]",
                      "mesh.cells_across=48"};
  const Results alone = run("collapsible_channel", changes + Words{block});
  const Results shared = run("collapsible_channel", changes + Words{block}, 3);
  CHECK(distance(alone.trace, run("collapsible_channel", changes).trace) < 1e-8);
  CHECK(distance(shared.trace, alone.trace) < 1e-8);
  CHECK(iterations(shared) < 1.2 * iterations(alone));
}

TEST_CASE("the block preconditioner's iterations grow by under half with nine times the unknowns") {
  const Words changes{EACH_FLOW_ELEMENT, "time.steps=1", "output=[]", block};
  const double few = iterations(run("collapsible_channel", changes));
  CHECK(few < 17);  // This pins our own figure.
  CHECK(iterations(run("collapsible_channel",
                       changes + Words{"mesh.cells_along=[60,120,120]", "mesh.cells_across=48"})) <
        1.5 * few);
}

TEST_CASE("the block preconditioner solves steady, enclosed, adaptive and coupled cases") {
  const std::string square = R"(mesh={"type":"rectangle","cells":[16,16]})";
  const auto [name, changes] = GENERATE_COPY(table<std::string, Words>({
      {"driven_cavity", {"sweep=null", square}},
      {"driven_cavity", {"sweep=null", square, "elements.flow.type=taylor_hood"}},
      {"cylinder", {"refine=[]"}},
      // A step in which the flow crosses many cells.
      {"cylinder", {"refine=[]", "parameters.U=1.5", R"(time={"type":"bdf","dt":0.05,"steps":1})"}},
      {"oscillating_cylinder", {"time.end=0.025", "elements.flow.type=crouzeix_raviart"}},
      {"adaptive_channel", {"time.steps=2"}},
      {"rayleigh_channel", {"time.steps=2", "mesh.cells=[20,20]"}},
      {"fsi_collapsible_channel", {"time.steps=1"}},
      {"steady_collapse", {"sweep=null", "parameters.Re=10", "parameters.height=0.9"}},
      {"moving_heat", {}},
  }));
  CAPTURE(name, changes);
  CHECK(distance(run(name, changes + Words{block}).trace, run(name, changes).trace) < 1e-7);
}

TEST_CASE("the block preconditioner works on a mesh too small for multigrid", "[ranks]") {
  const Words changes{"time.steps=2"};
  CHECK(distance(run("rayleigh_channel", changes + Words{block}, 2).trace,
                 run("rayleigh_channel", changes).trace) < 1e-9);
}

TEST_CASE("the default solver moves to the block preconditioner when factors would not fit") {
  const Results results =
      run("rayleigh_channel", {"time.steps=2", R"(solver.linear={"type":"direct","memory":1e-5})"});
  CHECK(results.says("would not fit"));
  CHECK(results.summary("/solver/linear_iterations") > 0);
  CHECK(distance(results.trace, run("rayleigh_channel", {"time.steps=2"}).trace) < 1e-9);
}
