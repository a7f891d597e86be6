#include <complex>

#include <cmath>
#include <numbers>
#include <vector>

#include "testing.hpp"

using std::numbers::pi;

TEST_CASE("Poiseuille flow in a pipe is exact, with its flow rate and its drag", "[ranks]") {
  const Words changes = GENERATE(Words{}, Words{R"(refine=[{"where":"x + y < 1","levels":2}])"});
  const Results results = run("pipe", changes + Words{EACH_FLOW_ELEMENT}, changes.empty() ? 1 : 3);
  CHECK(results.last("error.velocity_l2") < 1e-10);
  CHECK(results.last("error.pressure_l2") < 1e-9);
  CHECK(std::abs(results.last("error.velocity_norm") - std::sqrt(2 * pi / 3)) < 1e-12);
  CHECK(std::abs(results.last("out.value") - pi / 2) < 1e-10);
  CHECK(std::abs(results.last("drag.x") - 8 * pi) < 1e-9);
  CHECK_FALSE(results.says("warning"));
}

TEST_CASE("the hoop terms are right, in a stagnation flow that also turns") {
  // u = -2 x, v = r, w = r: the force balances the convection, which has r - w^2 / r = 0 in its
  // radial part.
  const Words changes{
      "elements.flow.swirl=true", R"(elements.flow.body_force=["20*x",0,"10*y"])",
      R"(boundary_conditions=[{"type":"dirichlet","on":"all","velocity":["-2*x","y","y"]}])",
      R"(monitors.error.exact={"velocity":["-2*x","y","y"],"pressure":0})"};
  const Results results = run("pipe", changes + Words{EACH_FLOW_ELEMENT});
  CHECK(results.last("error.velocity_l2") < 1e-10);
  CHECK(results.last("error.pressure_l2") < 1e-9);
  CHECK(results.says("zero mean"));
  CHECK(check_jacobian("pipe", changes).status == 0);
}

TEST_CASE("circular Couette flow has the exact torque") {
  // Between radii 1 and 2, with the inner cylinder turning at the rate 1.
  const Results results = run(
      "pipe",
      {"elements.flow.swirl=true", "mesh.origin=[0,1]", "mesh.cells=[1,16]",
       R"(mesh.periodic=[["left","right"]])",
       R"(boundary_conditions=[{"type":"no_slip","on":"top"},{"type":"dirichlet","on":"bottom","velocity":[0,0,1]}])",
       "monitors.drag.on=bottom", R"(monitors.error.exact={"velocity":[0,0,"(4/y - y)/3"]})"});
  CHECK(results.last("error.velocity_l2") < 3e-5);
  CHECK(std::abs(results.last("drag.torque") / (-32 * pi / 3) - 1) < 1e-6);
}

TEST_CASE("an oscillating pressure gives Womersley's flux") {
  const Results results = run("pulsing_pipe", {"time.end=12", "time.dt=0.005", "time.order=3"});
  const std::vector<double> flux = results["out.value"];
  std::complex<double> amplitude;
  for (std::size_t row = flux.size() - 200; row < flux.size(); ++row)
    amplitude += flux[row] / 100 * std::polar(1.0, pi / 2 - 2 * pi * results.trace.rows[row][0]);
  const double poiseuille = pi / 8 / (2 * pi / 25);
  CHECK(std::abs(amplitude / poiseuille / std::polar(0.2417951, -71.3528 * pi / 180) - 1.0) < 1e-4);
}

TEST_CASE("heat spreads from a point as it does in three dimensions, on a mesh that adapts") {
  const Results results =
      run("pipe",
          {"definitions.T=exp(-(x^2 + y^2)/(4*t))/t^1.5", R"(elements={"heat":{"type":"heat"}})",
           R"(boundary_conditions=[{"type":"dirichlet","on":"all","temperature":"T"}])",
           R"(initial={"temperature":"T","history":"exact"})",
           R"(time={"type":"bdf","order":3,"start":0.05,"dt":0.001,"steps":20})",
           R"(adapt={"type":"z2","refine_above":1e-4})",
           R"(monitors={"error":{"type":"error","exact":{"temperature":"T"}}})"});
  CHECK(results.last("error.temperature_l2") < 1e-4 * results.last("error.temperature_norm"));
}

TEST_CASE("no fluid leaks through a curved wall with slip") {
  const Results results =
      run("pipe",
          {R"j(node_update={"type":"prescribed","displacement":[0,"0.2*y*sin(2*x)"]})j",
           R"(boundary_conditions.0.type=slip)",
           R"(boundary_conditions.1={"type":"dirichlet","on":"left","velocity":["1 - y^2",0]})"});
  CHECK(std::abs(results.last("out.value") - pi / 2) < 1e-10);
}

TEST_CASE("mistakes about the axis are pointed out") {
  CHECK(attempt("pipe", {"mesh.origin=[0,-0.5]"}).says("reaches across the axis"));
  const Results held = run("pipe", {R"(boundary_conditions.0.on=["bottom","top"])"});
  CHECK(held.says("lie on the axis"));
  CHECK(held.last("error.velocity_l2") < 1e-10);
  CHECK_FALSE(
      run("pipe", {R"(boundary_conditions.3={"type":"slip","on":"bottom"})"}).says("warning"));
  CHECK(attempt("pipe", {R"(node_update={"type":"prescribed","displacement":[0,"0.1*t"]})",
                         R"(time={"type":"bdf","dt":0.1,"steps":2})"})
            .says("leaves the axis"));
  CHECK(attempt("pipe", {"elements.flow.body_force=[0,0,1]"}).says(R"(needs "swirl": true)"));
  CHECK(attempt("pipe", {"coordinates=plane", "elements.flow.swirl=true"}).status == 2);
}
