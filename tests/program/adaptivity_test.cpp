#include <cmath>
#include <random>

#include "testing.hpp"

namespace {

/// Refinement in a few random discs.
std::string random_refinement(unsigned seed) {
  std::mt19937 engine(seed);
  const auto random = [&](double most) {
    return most * static_cast<double>(engine() % 1000) / 1000;
  };
  std::string rules;
  for (int disc = 0; disc < 3; ++disc) {
    const std::array<double, 3> draws{random(2), random(1), random(0.15)};
    rules += fmt::format(R"({{"where": "hypot(x - {}, y - {}) < {}", "levels": {}}},)", draws[0],
                         draws[1], 0.3 + draws[2], 1 + engine() % 2);
  }
  return "refine=[" + rules + ']';
}

const std::string z2 = R"(adapt={"type":"z2"})";

}  // namespace

TEST_CASE("Poiseuille flow is exact on randomly refined meshes", "[ranks]") {
  const std::string element = EACH_FLOW_ELEMENT;
  const unsigned seed = GENERATE(1U, 2U, 3U);
  const Results one = run("poiseuille", {element, random_refinement(seed)});
  const Results several = run("poiseuille", {element, random_refinement(seed)}, seed == 3 ? 3 : 2);
  CHECK(one.summary("/cells") > 24);
  CHECK(several.summary("/unknowns") == one.summary("/unknowns"));
  for (const Results* results : {&one, &several}) {
    CHECK(results->last("error.velocity_l2") < 1e-10);
    CHECK(results->last("error.pressure_l2") < 1e-10);
  }
}

TEST_CASE("Poiseuille flow is exact with one side of a periodic seam refined", "[ranks]") {
  const Results results =
      run("poiseuille",
          {EACH_FLOW_ELEMENT, GENERATE("mesh.cells=[4,3]", "mesh.cells=[2,1]"),
           R"(refine=[{"where":"x < 0.6"},{"where":"x < 0.3 && y < 0.5","levels":2}])"},
          GENERATE(1, 2));
  CHECK(results.last("error.velocity_l2") < 1e-10);
  CHECK(results.last("error.pressure_l2") < 1e-10);
}

TEST_CASE("fields stay continuous across hanging and periodic sides", "[ranks]") {
  const Results results = run(
      "taylor_green",
      {"mesh.cells=[4,4]", "time.end=0.1", R"(refine=[{"where":"x < 1.5 && y < 1.5","levels":3}])",
       R"(monitors={"a":{"type":"probe","at":[0,0.3]},"b":{"type":"probe","at":["2*pi",0.3]},
              "c":{"type":"probe","at":["pi/2 - 1e-8",0.3]},"d":{"type":"probe","at":["pi/2 + 1e-8",0.3]}})"},
      GENERATE(1, 3));
  for (const std::string quantity : {".u", ".v", ".p"}) {
    CHECK(distance(results["a" + quantity], results["b" + quantity]) < 1e-13);
    CHECK(distance(results["c" + quantity], results["d" + quantity]) < 1e-7);
  }
}

TEST_CASE("uniform refinement equals a finer mesh, and lands on the true curve") {
  CHECK(distance(run("kovasznay", {"mesh.cells=[3,4]", R"(refine=[{"levels":2}])"}).trace,
                 run("kovasznay").trace) < 1e-10);
  // The area of the quarter circle, from a mesh of three cells.
  const Results results = run(
      "moving_heat", {"mesh.cells=1", R"(refine=[{"levels":4}])", "time.end=0", "definitions.T=1",
                      GENERATE("node_update=null", "node_update.type=algebraic",
                               "node_update.type=macro_element", "node_update.type=elastic")});
  CHECK(std::abs(std::pow(results.last("error.temperature_norm"), 2) - std::atan(1.0)) < 1e-7);
}

TEST_CASE("the adaptive channel follows the fine reference, and oomph-lib's choice of mesh") {
  const Results results = run("adaptive_channel");
  const Trace fine = reference("collapsible_full_CR");
  CHECK(distance(results["inlet.u"], fine.column("u_in")) < 1.5e-3);
  CHECK(distance(results["outlet.u"], fine.column("u_out")) < 1.5e-3);
  CHECK(std::abs(results.summary("/unknowns") /
                     reference("adaptive_coarse_CR").column("ndof").back() -
                 1) < 0.2);
}

TEST_CASE("a mesh that adapts every few steps changes only then, and stays accurate") {
  const auto cells_after = [](int steps) {
    return run("adaptive_channel", {"adapt.every=4", fmt::format("time.steps={}", steps)})
        .summary("/cells");
  };
  // By default it changes in each of the steps from 3 to 7.
  CHECK(cells_after(4) == cells_after(1));
  CHECK(cells_after(5) > cells_after(4));
  CHECK(cells_after(8) == cells_after(5));
  const Results results = run("adaptive_channel", {"adapt.every=4"});
  CHECK(distance(results["inlet.u"], reference("collapsible_full_CR").column("u_in")) < 1.5e-3);
}

TEST_CASE("the z2 estimate is oomph-lib's") {
  // Its largest estimate after the first step is 1.01120e-4; a threshold just below must refine.
  const auto cells = [](const char* threshold) {
    return run("adaptive_channel", {"time.steps=1", "adapt.coarsen_below=0",
                                    std::string("adapt.refine_above=") + threshold})
        .summary("/cells");
  };
  CHECK(cells("1.01121e-4") == 100);
  CHECK(cells("1.01119e-4") > 100);
}

TEST_CASE("an adaptive run gives the one-rank answer, on evenly shared cells", "[ranks]") {
  const Words changes{EACH_FLOW_ELEMENT, "time.steps=14", "adapt.coarsen_below=2e-4",
                      "mesh.squash=s*(1 + s)/2"};
  const Results one = run("adaptive_channel", changes);
  const Results two = run("adaptive_channel", changes, 2);
  CHECK(one.summary("/solver/meshes") > 3);
  CHECK(distance(one.trace, two.trace) < 1e-8);
  CHECK(std::abs(two.summary("/cells_per_rank/0") - one.summary("/cells") / 2) <= 1);
}

TEST_CASE("at a singularity, adapting needs under a fifth of the unknowns of uniform refinement") {
  const Results uniform = run("slit", {R"(refine=[{"levels":5}])"});
  const Results adaptive = run("slit", {z2, "adapt.max_level=12"});
  CHECK(adaptive.last("error.u_l2") < uniform.last("error.u_l2"));
  CHECK(adaptive.summary("/unknowns") < uniform.summary("/unknowns") / 5);
}

TEST_CASE("a cap on the unknowns stops refinement with one warning") {
  const Results results =
      run("slit", {z2, "adapt.max_level=20", "adapt.refine_above=1e-9", "adapt.max_unknowns=2000"});
  CHECK(results.count("max_unknowns") == 1);
  CHECK(results.summary("/unknowns") > 1000);
  CHECK(results.summary("/unknowns") <= 2000);
}

TEST_CASE("a field that the mesh holds exactly is coarsened, never refined") {
  const Words uniform_flow{
      "elements.flow.body_force=null", "definitions.U=1",
      R"(boundary_conditions=[{"type":"dirichlet","on":"all","velocity":[1,0]}])"};
  CHECK(run("poiseuille", Words{z2, R"(refine=[{"levels":2}])"} +
                              (GENERATE(true, false) ? uniform_flow : Words()))
            .summary("/cells") == 12);
}

TEST_CASE("during the first step, the initial condition is evaluated on the new mesh") {
  // The start is too sharp for the coarse mesh; interpolating from there would lose it.
  const Results results =
      run("moving_heat",
          {z2, "node_update=null", "geometry.wall.semi_axes=[1,1]", "mesh.cells=2",
           "elements.heat.source=0", "boundary_conditions=[]", "time.end=1e-6", "time.dt=1e-6",
           "adapt.max_level=6",
           "definitions.T=0.002/(0.002 + t) * exp(-((x - 0.4)^2 + (y - 0.4)^2)/(0.002 + t))"});
  CHECK(results["error.temperature_l2"][0] > 1e-2);
  CHECK(results.last("error.temperature_l2") < 1e-4);
}
