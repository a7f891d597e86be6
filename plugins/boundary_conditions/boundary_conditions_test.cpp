#include <cmath>

#include "testing.hpp"

TEST_CASE("a fixed value reaches all of a node's periodic images", "[ranks]") {
  const Results results = run(
      "taylor_green",
      {"mesh.cells=[6,6]", "time.end=0.1", R"(monitors.far={"type":"probe","at":["2*pi","2*pi"]})",
       R"(boundary_conditions=[{"type":"dirichlet","on":"left","velocity":[null,"0.25 + x"]}])"},
      GENERATE(1, 3));
  CHECK(std::abs(results.last("far.v") - 0.25) < 1e-14);
}

TEST_CASE("where two conditions fix a value, the later wins") {
  const Words small{"sweep=null", "mesh.cells=[4,4]",
                    R"(monitors={"corner":{"type":"probe","at":[0,1]}})"};
  CHECK(std::abs(run("driven_cavity", small).last("corner.u")) < 1e-14);
  const Words lid_last{R"(boundary_conditions.2={"type":"dirichlet","on":"top","velocity":[1,0]})"};
  CHECK(std::abs(run("driven_cavity", small + lid_last).last("corner.u") - 1) < 1e-14);
}

TEST_CASE("a traction along the normal drives Poiseuille flow exactly") {
  const Results results = run(
      "poiseuille",
      {EACH_FLOW_ELEMENT, "mesh.periodic=null", "elements.flow.body_force=null",
       "monitors.error.exact.pressure=20 - 8*x",
       R"(boundary_conditions.1={"type":"dirichlet","on":["left","right"],"velocity":[null,0]})",
       R"j(boundary_conditions.2={"type":"traction","on":{"where":"x < 1e-9 || x > 2 - 1e-9"},"value":["-(20 - 8*x)*nx","ny"]})j"});
  CHECK(results.last("error.velocity_l2") < 1e-11);
  CHECK(results.last("error.pressure_l2") < 1e-10);
  CHECK_FALSE(results.says("zero mean"));
}

TEST_CASE("fix_pressure sets the pressure at any point") {
  const Results results = run(
      "poiseuille", {EACH_FLOW_ELEMENT, "monitors.error.exact.pressure=7 - 3*(y - 0.6)",
                     R"(boundary_conditions.1={"type":"fix_pressure","at":[1.1,0.6],"value":7})"});
  CHECK(results.last("error.pressure_l2") < 1e-10);
  CHECK(std::abs(results.last("probe.p") - 8.2) < 1e-10);
}

TEST_CASE("fix_pressure warns where an open boundary sets the level, and still holds", "[ranks]") {
  const Results open =
      run("collapsible_channel",
          coarse_channel +
              Words{EACH_FLOW_ELEMENT, "time.steps=2",
                    R"(boundary_conditions.3={"type":"fix_pressure","at":[10.1,0.45],"value":150})",
                    "node_update=null"},
          GENERATE(1, 2));
  CHECK(open.says("already sets the level"));
  CHECK(std::abs(open.last("inside.p") - 150) < 1e-9);
}

TEST_CASE("fix_pressure is refused outside the domain") {
  const Results outside =
      attempt("poiseuille", {R"(boundary_conditions.1={"type":"fix_pressure","at":[9,9]})"});
  CHECK(outside.status == 2);
  CHECK(outside.says("outside the domain"));
}

TEST_CASE("an enclosed flow with a net flux is refused, with the flux") {
  const Results results = attempt(
      "poiseuille", {"mesh.periodic=null", R"(boundary_conditions=[{"type":"no_slip","on":"all"},
      {"type":"dirichlet","on":"left","velocity":["U",0]}])"});
  CHECK(results.status == 2);
  CHECK(results.says("net inward flux of 0.666667"));
}

TEST_CASE("backflow stabilisation adds its traction only where fluid enters") {
  // Plug flow between slip walls, with do-nothing ends: the inlet's term is -density u^2 / 2.
  const Results results =
      run("poiseuille",
          {"mesh.periodic=null", "elements.flow.body_force=null", "initial.velocity=[1,0]",
           R"(boundary_conditions=[{"type":"slip","on":["bottom","top"]},
      {"type":"outflow","on":["left","right"],"backflow":1,"pressure":"x < 1 ? 20 : 0"}])"});
  CHECK(std::abs(results.last("probe.u") - 2) < 1e-9);
}

TEST_CASE("a box with slip walls holds its corners still, and stays enclosed") {
  // One cell of the Taylor-Green array.
  const Results results = run(
      "taylor_green",
      {EACH_FLOW_ELEMENT,
       R"(mesh={"type":"rectangle","origin":[-0.7,-0.4],"size":["pi","pi"],"cells":[12,12]})",
       R"(boundary_conditions=[{"type":"slip","on":"all"}])", "monitors.corner.at=[-0.7,-0.4]"});
  CHECK(results.says("zero mean"));
  CHECK(std::abs(results.last("corner.u")) + std::abs(results.last("corner.v")) < 1e-14);
  CHECK(results.last("error.velocity_l2") < 1e-3);
}

TEST_CASE("of two outflow conditions on a face the later acts, and a thwarted condition warns") {
  const Words open{"mesh.periodic=null", "elements.flow.body_force=null"};
  const Results twice =
      run("poiseuille", open + Words{R"(boundary_conditions=[{"type":"outflow","on":"all"},
      {"type":"no_slip","on":["bottom","top"]},{"type":"outflow","on":"left","pressure":16}])"});
  CHECK(twice.last("error.velocity_l2") < 1e-11);
  CHECK_FALSE(twice.says("no effect"));
  for (const std::string type : {"slip", "outflow"}) {
    CHECK(run("poiseuille",
              {R"(boundary_conditions.1={"on":"top"})", "boundary_conditions.1.type=" + type})
              .says("has no effect"));
  }
}
