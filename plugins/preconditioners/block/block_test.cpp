#include "testing.hpp"

namespace {

const std::string block = R"(solver.linear={"type":"belos","preconditioner":{"type":"block"}})";

double iterations(const Results& results) {
  return results.summary("/solver/linear_iterations") / results.summary("/solver/linear_solves");
}

}  // namespace

TEST_CASE("the block preconditioner gives the direct answer in few iterations, on any ranks",
          "[ranks]") {
  const Words changes{EACH_FLOW_ELEMENT, "time.steps=1"};
  const Results results = run("collapsible_channel", changes + Words{block}, GENERATE(1, 2));
  CHECK(distance(results.trace, run("collapsible_channel", changes).trace) < 1e-8);
  CHECK(iterations(results) < 20);  // This pins our own figure.
}

TEST_CASE(
    "the block preconditioner solves the steady cavity at Re = 100, triangles, and a scalar "
    "field") {
  const auto [name, changes] = GENERATE(table<std::string, Words>({
      {"driven_cavity", {"sweep=null", R"(mesh={"type":"rectangle","cells":[16,16]})"}},
      {"driven_cavity",
       {"sweep=null", R"(mesh={"type":"rectangle","cells":[16,16]})",
        "elements.flow.type=taylor_hood"}},
      {"oscillating_cylinder", {"time.end=0.025"}},
      {"moving_heat", {}},
  }));
  CAPTURE(name);
  CHECK(distance(run(name, changes + Words{block}).trace, run(name, changes).trace) < 1e-7);
}

TEST_CASE("the default solver moves to the block preconditioner when factors would not fit") {
  const Results results =
      run("rayleigh_channel", {"time.steps=2", R"(solver.linear={"type":"direct","memory":1e-5})"});
  CHECK(results.says("would not fit"));
  CHECK(results.summary("/solver/linear_iterations") > 0);
  CHECK(distance(results.trace, run("rayleigh_channel", {"time.steps=2"}).trace) < 1e-9);
}
