#include "testing.hpp"

namespace {

const std::string block = R"(solver.linear={"type":"belos","preconditioner":{"type":"block"}})";

const std::string factors = R"(solver.linear={"type":"direct","library":"multifrontal"})";

double iterations(const Results& results) {
  return results.summary("/solver/linear_iterations") / results.summary("/solver/linear_solves");
}

}  // namespace

TEST_CASE("the block preconditioner gives the direct answer, in as many iterations on any ranks",
          "[ranks]") {
  // The cells are 24 times as long as they are high.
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
      {"steady_collapse", {"sweep=null", "parameters.height=0.9"}},
      {"long/elastic_block", {"parameters.N=1"}},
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

TEST_CASE(
    "the block preconditioner takes at most 40 iterations on a steady channel of any length") {
  const int length = GENERATE(10, 80);
  CHECK(iterations(run(
            "collapsible_channel",
            {"time=null", "output=[]", block, "mesh.lengths=[5,10," + std::to_string(length) + "]",
             "mesh.cells_along=[20,40," + std::to_string(4 * length) + "]"})) <= 40);
}

TEST_CASE("iteration without the Jacobian's entries gives the answer of factors in 3D", "[ranks]") {
  const auto [name, changes, ranks] = GENERATE(table<std::string, Words, int>({
      {"long/cavity_3d", {"parameters.N=5", "elements.flow.type=crouzeix_raviart"}, 2},
      {"long/cavity_3d", {"parameters.N=5", "boundary_conditions.0.type=slip"}, 1},
      {"long/cavity_3d", {"parameters.N=4", R"(refine=[{"where":"y > 0.7","levels":1}])"}, 3},
      {"long/cavity_3d", {"parameters.N=5", R"(mesh.grading=["s^3","1 - (1 - s)^4","s"])"}, 1},
      {"long/cavity_3d",
       {"parameters.N=4",
        R"(elements.flow={"type":"taylor_hood","density":1,"viscosity":{"type":"carreau_yasuda","zero_shear":1,"infinite_shear":0.02,"time":3,"n":0.4}})"},
       1},
      {"long/duct_3d", {"parameters.N=3", "time.steps=3"}, 1},
      {"bend",
       {"mesh.cells=[6,8,1]",
        R"(boundary_conditions=[{"type":"inflow","on":"inlet","pressure":3},{"type":"no_slip","on":"wall"},{"type":"windkessel","on":"outlet","resistance":1}])"},
       2},
  }));
  CAPTURE(name, changes);
  const Results direct = run(name, changes + Words{"output=[]", factors});
  const Results iterated = run(name, changes + Words{"output=[]", block}, ranks);
  CHECK(distance(iterated.trace, direct.trace) < 1e-7);
  CHECK(iterated.summary("/solver/jacobian_entries") <
        0.5 * direct.summary("/solver/jacobian_entries"));
}

TEST_CASE(
    "the default solver iterates in 3D where that is cheaper, and its iterations hardly grow") {
  const auto cavity = [](const std::string& cells) {
    return run("long/cavity_3d", {"output=[]", "parameters.N=" + cells});
  };
  CHECK(iterations(cavity("3")) == 0);
  const double few = iterations(cavity("8"));
  CHECK(few > 0);
  CHECK(iterations(cavity("16")) < 1.5 * few);
}

TEST_CASE("the default solver goes back to factors when iteration proves slow") {
  // The cells are far too long for this Reynolds number.
  const Words changes{"output=[]", "parameters.N=8", "parameters.Re=1500"};
  const Results results = run("long/cavity_3d", changes);
  const Results iterated = run("long/cavity_3d", changes + Words{block});
  CHECK(results.summary("/solver/linear_iterations") > 0);
  CHECK(results.summary("/solver/linear_iterations") <
        0.7 * iterated.summary("/solver/linear_iterations"));
  CHECK(distance(results.trace, iterated.trace) < 1e-7);
}

TEST_CASE("an analysis gets factors, though the steady state was found by iteration") {
  // In a box with slip, the slowest motion of Stokes flow decays at the rate 2 pi^2.
  const Results results =
      run("long/cavity_3d", {"output=[]", "parameters.N=7", "parameters.Re=1",
                             R"(boundary_conditions=[{"type":"slip","on":"all"}])",
                             "elements.flow.body_force=[0,-1,0]",
                             R"(analysis={"type":"stability","near":[-19,1],"count":1})"});
  CHECK(results.summary("/solver/linear_iterations") > 0);
  CHECK(std::abs(results.last("stability.real") / (-2 * 9.8696044) - 1) < 1e-3);
}
