#include <cmath>

#include "testing.hpp"

TEST_CASE("Kovasznay flow converges at orders 3 and 2") {
  const std::string element = EACH_FLOW_ELEMENT;
  const Results coarse = run("kovasznay", {element, "mesh.cells=[24,32]"});
  const Results fine = run("kovasznay", {element, "mesh.cells=[48,64]"});
  CHECK(std::abs(order(coarse.last("error.velocity_l2"), fine.last("error.velocity_l2")) - 3) <
        0.1);
  CHECK(std::abs(order(coarse.last("error.pressure_l2"), fine.last("error.pressure_l2")) - 2) <
        0.1);
}

TEST_CASE("a body force drives Poiseuille flow and a hydrostatic pressure exactly") {
  const Results results = run("poiseuille", {EACH_FLOW_ELEMENT, R"(mesh.grading=[3,"s^2"])"});
  CHECK(results.last("error.velocity_l2") < 1e-11);
  CHECK(results.last("error.pressure_l2") < 1e-10);
  CHECK(std::abs(results.last("probe.p") - 3 * (0.5 - 0.2)) < 1e-10);  // With zero mean.
  CHECK(results.says("zero mean"));
}

TEST_CASE("a fluid at rest under gravity stays at rest") {
  const Results results =
      run("poiseuille", {EACH_FLOW_ELEMENT, "elements.flow.body_force=[0,-3]", "definitions.U=0",
                         R"j(initial.velocity=["sin(pi*y)",0])j"});
  CHECK(results.last("error.velocity_l2") < 1e-12);
  CHECK(results.last("error.pressure_l2") < 1e-10);
}

TEST_CASE("uniform flow is kept exactly on a moving mesh") {
  const Results results = run(
      "collapsible_channel",
      coarse_channel +
          Words{EACH_FLOW_ELEMENT, "parameters.A=0.3", "parameters.B=1", "time.steps=60",
                R"(boundary_conditions=[{"type":"dirichlet","on":"all","velocity":[1,0.5]}])",
                "initial.velocity=[1,0.5]",
                R"(monitors.error={"type":"error","exact":{"velocity":[1,0.5],"pressure":0}})"});
  CHECK(peak(results["wall.y"]) > 1.1);
  CHECK(peak(results["error.velocity_l2"]) < 1e-11);
  CHECK(peak(results["error.pressure_l2"]) < 1e-8);
}

TEST_CASE("steady shear is kept exactly on a moving mesh whose motion has its own time scale") {
  // Only the mesh velocity's term, with ReSt and not Re, cancels the change of the nodal values.
  const Results results =
      run("collapsible_channel",
          coarse_channel +
              Words{EACH_FLOW_ELEMENT, "parameters.A=0.3", "parameters.ReSt=7", "time.steps=30",
                    R"(boundary_conditions=[{"type":"dirichlet","on":"all","velocity":["y",0]}])",
                    R"(initial.velocity=["y",0])",
                    R"(monitors.error={"type":"error","exact":{"velocity":["y",0]}})"});
  CHECK(peak(results["error.velocity_l2"]) < 1e-9);
}

TEST_CASE("the flow Jacobians agree with finite differences") {
  const std::string element = EACH_FLOW_ELEMENT;
  const std::string name = GENERATE("collapsible_channel", "taylor_green", "kovasznay");
  const Words distorted = coarse_channel + Words{"parameters.A=0.3", "parameters.B=1",
                                                 "parameters.ReSt=7", "time.dt=0.3"};
  const Exit result =
      check_jacobian(name, Words{element} + (name == "collapsible_channel" ? distorted : Words()));
  INFO(result.output);
  CHECK(result.status == 0);
  CHECK(result.count("  ok ") == 3);
}

TEST_CASE("a doubly periodic vortex is right at the corners") {
  const Results results =
      run("taylor_green", {EACH_FLOW_ELEMENT, "mesh.cells=[24,24]",
                           R"(monitors.a={"type":"probe","at":["2*pi",0]})",
                           R"(monitors.b={"type":"probe","at":[0,"2*pi"]})",
                           R"(monitors.c={"type":"probe","at":["2*pi","2*pi"]})"});
  CHECK(std::abs(results.last("corner.u") - std::sin(0.7) * std::cos(0.4) * std::exp(-0.2)) < 3e-4);
  CHECK(std::abs(results.last("corner.v") + std::cos(0.7) * std::sin(0.4) * std::exp(-0.2)) < 3e-4);
  for (const char* image : {"a.u", "b.u", "c.u"})
    CHECK(distance(results[image], results["corner.u"]) < 1e-13);
}

TEST_CASE("the answer does not depend on the units") {
  const auto scaled_velocity = [](double length, double speed, double density) {
    const Results results = run(
        "driven_cavity",
        {"sweep=null",
         fmt::format(R"(mesh={{"type":"rectangle","size":[{0},{0}],"cells":[8,8]}})", length),
         fmt::format(R"(elements.flow={{"type":"crouzeix_raviart","density":{},"viscosity":{}}})",
                     density, density * speed * length / 200),
         fmt::format("boundary_conditions.0.velocity=[{},0]", speed),
         fmt::format(R"(time={{"type":"bdf","dt":{},"steps":20}})", 0.5 * length / speed),
         fmt::format(R"(monitors={{"at":{{"type":"probe","at":[{},{}]}}}})", 0.4 * length,
                     0.7 * length)});
    return std::vector{results.last("at.u") / speed,
                       results.last("at.p") / (density * speed * speed)};
  };
  const std::vector<double> plain = scaled_velocity(1, 1, 1);
  CHECK(peak(plain) > 0.01);
  CHECK(distance(scaled_velocity(1e-6, 1e-4, 1e3), plain) < 1e-9);
  CHECK(distance(scaled_velocity(1e6, 1e3, 1e-15), plain) < 1e-9);
}

TEST_CASE("a steady case at Re = 1000 converges from rest by itself, and says so") {
  const Results results = run("driven_cavity", {"sweep=null", "parameters.Re=1000",
                                                "mesh.cells=[24,24]", EACH_FLOW_ELEMENT});
  CHECK(std::abs(results.last("low.u") / -0.3885698 - 1) < 0.01);  // Botella and Peyret.
  const Results harder =
      run("driven_cavity", {"sweep=null", "parameters.Re=5000", "mesh.cells=[24,24]"});
  CHECK(harder.says("steps in the Reynolds number"));
}

TEST_CASE("still water in a tank, in SI units, stays still and is not refined") {
  const Results results = run(
      "poiseuille",
      {R"(mesh={"type":"rectangle","size":[3,3],"cells":[8,8]})", "boundary_conditions.0.on=all",
       R"(elements.flow={"density":1000,"viscosity":1e-3,"body_force":[0,-9810]})",
       EACH_FLOW_ELEMENT, "definitions.U=0", R"(adapt={"type":"z2"})"});
  CHECK(results.last("error.velocity_l2") < 1e-7);
  CHECK(std::abs(results.last("probe.p") - 9810 * 1.3) < 1e-6);
  CHECK(results.summary("/cells") == 64);
}

TEST_CASE("an enclosed flow is the same far from the origin") {
  const auto at = [](double origin) {
    const Results results = run(
        "driven_cavity",
        {"sweep=null",
         fmt::format(R"(mesh={{"type":"rectangle","cells":[16,16],"origin":[{0},{0}]}})", origin),
         fmt::format(R"(monitors={{"a":{{"type":"probe","at":[{0},{0}]}}}})", origin + 0.4)});
    return std::vector{results.last("a.u"), results.last("a.p")};
  };
  CHECK(distance(at(5e6), at(0)) < 1e-5);
}
