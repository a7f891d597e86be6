#include <cmath>

#include "testing.hpp"

#define EACH_NODE_UPDATE                                                                      \
  GENERATE(as<std::string>(), "node_update.type=algebraic", "node_update.type=macro_element", \
           "node_update.type=elastic")

namespace {

/// Heat in some mesh, set up to measure its area: that is the squared norm of 1.
const Words area_gauge{"definitions.T=1", "elements.heat.source=0", "boundary_conditions=[]"};

double area(const Results& results) { return std::pow(results.last("error.temperature_norm"), 2); }

}  // namespace

TEST_CASE("the oscillating ellipse converges at second order in time") {
  const std::string update = EACH_NODE_UPDATE;
  const bool adaptive = GENERATE(false, true);
  CAPTURE(update, adaptive);
  Words changes{update, "time.end=0.4", "mesh.cells=12"};
  if (adaptive)
    changes =
        changes +
        Words{"mesh.cells=3",
              R"(adapt={"type":"z2","refine_above":2e-5,"coarsen_below":2e-6,"max_level":2})"};
  const Results coarse = run("oscillating_ellipse", changes + Words{"time.dt=0.02"});
  const Results fine = run("oscillating_ellipse", changes + Words{"time.dt=0.01"});
  CHECK(std::abs(order(peak(coarse["error.velocity_l2"]), peak(fine["error.velocity_l2"])) - 2) <
        0.15);
  CHECK((fine.summary("/solver/meshes") > 1) == adaptive);
}

TEST_CASE("macro_element gives the collapsible channel's reference trace") {
  const Results results =
      run("collapsible_channel", {"node_update.type=macro_element", "solver.tolerance=1e-10"});
  const Trace expected = reference("collapsible_full_CR");
  CHECK(distance(results["inlet.u"], expected.column("u_in")) < 1e-8);
  CHECK(distance(results["inside.v"], expected.column("v_probe")) < 1e-8);
}

TEST_CASE("the elastic update gives the channel's flow, to the accuracy of the mesh") {
  const Results results =
      run("collapsible_channel", {"node_update.type=elastic", "time.steps=120"});
  CHECK(distance(results["inlet.u"], reference("collapsible_full_CR").column("u_in")) < 1e-5);
}

TEST_CASE("a refined fish follows its back with each node update") {
  // The back is y = h + x(1 - x), so the body's area is 2h + 1/3, less the mouth.
  const Results results = run(
      "moving_heat",
      area_gauge +
          Words{
              EACH_NODE_UPDATE, R"(refine=[{"where":"y > 0","levels":2}])",
              R"j(geometry.wall={"type":"parametric_curve","position":["s","0.3 + t/3 + s*(1 - s)"]})j",
              R"(mesh={"type":"fish","back":"wall","mouth_depth":0.2})"});
  const double h = 0.5;
  CHECK(std::abs(area(results) - (2 * h + 1.0 / 3 - 0.2 * h + 0.5 * (h + 0.75))) < 1e-12);
}

TEST_CASE("the elastic update moves any mesh whose boundary is tied to a curve") {
  // A piston: the nodes on the side walls must slide out of its way.
  const Words piston =
      area_gauge +
      Words{"node_update.type=elastic",
            R"(geometry.wall={"type":"line","from":[0,"1 - t"],"to":[1,"1 - t"]})",
            R"(mesh={"type":"rectangle","cells":[4,8],"curves":[{"on":"top","curve":"wall"}]})"};
  CHECK(std::abs(area(run("moving_heat", piston)) - 0.4) < 1e-12);
  CHECK(attempt("moving_heat", piston + Words{"node_update.sliding=false"}).says("inverted"));
  CHECK(attempt("moving_heat", piston + Words{"node_update.type=algebraic"})
            .says("has no rule for that boundary"));
  CHECK(attempt("moving_heat", piston + Words{"mesh.size=[1,1.1]"}).says("does not meet"));
}

TEST_CASE("a mesh may bring its own rules, which must agree, and correct new nodes") {
  const Words strip = test_plugin("strip") + area_gauge +
                      Words{R"(geometry.wall={"type":"line","from":[0,"1 + t"],"to":[2,"1 + t"]})",
                            R"(mesh={"type":"strip","top":"wall"})"};
  CHECK(std::abs(area(run("moving_heat", strip)) - 3.2) < 1e-12);
  // The new middles of the top faces rise by 0.03 * 1.6, which adds 2/3 of that over a length of 2.
  CHECK(std::abs(area(run("moving_heat", strip + Words{"refine=[{}]", "mesh.correction=0.03"})) -
                 3.264) < 1e-12);
  const Exit torn = execute(runner(Words{"check", case_file("moving_heat")} +
                                   set(strip + Words{"mesh.disagreement=0.1"})));
  CHECK(torn.status == 2);
  CHECK(torn.says("by rule 0"));
  CHECK(torn.says("by rule 1"));
}

TEST_CASE("a mesh that inverts is caught at once, and written for viewing", "[ranks]") {
  // The middle of the wall reaches the floor at t = 0.095.
  const Words crushed = coarse_channel + Words{"definitions.swing=-t/0.095", "time.dt=0.01",
                                               "parameters.Re=0", "parameters.ReSt=0"};
  const int ranks = GENERATE(1, 2);
  const Results results = attempt("collapsible_channel", crushed, ranks);
  INFO(results.output);
  CHECK(results.status == 3);
  CHECK(results.count("the mesh is inverted at t = 0.1: cell") == 1);
  CHECK(results.says("inside out at ("));
  CHECK(results.trace.rows.size() == 10);
  CHECK(results.folder->has(ranks == 1 ? "out/fields/failed.vtu" : "out/fields/failed.pvtu"));
  const Exit foreseen =
      execute(runner(Words{"check", case_file("collapsible_channel")} + set(crushed), ranks));
  CHECK(foreseen.status == 1);
  CHECK(foreseen.says("inverted at t = 0.1"));
}
