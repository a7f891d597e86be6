// Adaptive steps must see what happens between them.

#include <algorithm>
#include <cmath>

#include "testing.hpp"

namespace {

const Words adaptive{R"(time={"type":"bdf","dt":0.01,"end":10,"tolerance":1e-4})"};

bool has_row_at(const Results& results, double time) {
  return std::ranges::any_of(results["time"],
                             [&](double row) { return std::abs(row - time) < 1e-12; });
}

}  // namespace

TEST_CASE("adaptive steps find a late pulse in a boundary value, at every order") {
  const Results results =
      run("mistakes/adaptive_skips_pulse", {fmt::format("time.order={}", GENERATE(1, 2, 3, 4))});
  CHECK(std::abs(results.summary("/statistics/out.value/maximum") - 1) < 0.01);
  CHECK(std::abs(results.summary("/statistics/out.value/time_of_maximum") - 5.15) < 0.01);
  // The quiet time before it still takes long steps.
  CHECK(std::ranges::count_if(results["time"], [](double time) { return time > 2 && time < 4.5; }) <
        10);
}

TEST_CASE("adaptive steps find a late pulse in a load, a force or a wall") {
  const auto [name, own] = GENERATE(table<std::string, Words>({
      {"channel",
       {R"(boundary_conditions.0={"type":"outflow","on":"left","pressure":"48*pulse"})"}},
      {"channel",
       {R"(boundary_conditions.0={"type":"outflow","on":"left"})",
        R"j(elements.flow.body_force=["100*pulse*exp(-4*(x - 2)^2)",0])j"}},
      {"mistakes/untied_curve",
       {R"(mesh.curves=[{"on":"left","curve":"p"}])", "mesh.cells=[4,2]",
        "geometry.p.from.0=pulse/10", "geometry.p.to.0=pulse/10"}},
  }));
  const Words changes = adaptive + own + Words{"definitions.pulse=exp(-((t - 6.3)/0.05)^2)"};
  const double expected = peak(run(
      name, changes + Words{R"(time={"type":"bdf","start":6,"dt":0.001,"end":6.6})"})["out.value"]);
  const Results results = run(name, changes);
  CHECK(std::abs(peak(results["out.value"]) / expected - 1) < 0.02);
}

TEST_CASE("adaptive steps land on a jump in a boundary value, and go on from it", "[ranks]") {
  // A wall that starts at t = 1 and stops at 1.5 drags the fluid: a sum of two of Couette's series.
  const auto started = [](double time) {
    double sum = 0.5;
    for (int n = 1; n < 200; n += 2)
      sum -= (n % 4 == 1 ? 2 : -2) / (n * M_PI) * std::exp(-n * n * M_PI * M_PI * time / 10);
    return sum;
  };
  const Words changes =
      adaptive +
      Words{
          "mesh.cells=[1,16]",
          "elements.flow.body_force=null",
          "time.end=2",
          "time.tolerance=1e-6",
          "boundary_conditions.0.on=bottom",
          R"(monitors={"mid":{"type":"probe","at":[1,0.5]}})",
          R"(boundary_conditions.1={"type":"dirichlet","on":"top","velocity":["t >= 1 && t <= 1.5",0]})",
          fmt::format("time.order={}", GENERATE(2, 4))};
  const Results results = run("poiseuille", changes, GENERATE(1, 2));
  CHECK(has_row_at(results, 1));
  CHECK(has_row_at(results, 1.5));
  CHECK_FALSE(results.says("warning"));
  CHECK(std::abs(results.last("mid.u") - (started(1) - started(0.5))) < 1e-4);

  // A run that ends at the jump can be resumed through it.
  const Results first = run("poiseuille", changes + Words{"time.end=1.5"});
  const Results resumed = run("poiseuille", changes + Words{"--resume"}, 1, first.folder);
  CHECK(std::abs(resumed.last("mid.u") - (started(1) - started(0.5))) < 1e-4);
}

TEST_CASE("adaptive steps follow a square wave, and a front that crosses a boundary") {
  const Results square =
      run("channel",
          adaptive + Words{"time.end=3",
                           "boundary_conditions.0.velocity.0=6*y*(1 - y)*(1 + sign(sin(7*t)))"});
  for (int half = 1; half <= 6; ++half) CHECK(has_row_at(square, half * M_PI / 7));
  CHECK(std::abs(square.last("out.value") - 2) < 1e-9);

  const Results front =
      run("channel",
          adaptive + Words{"time.end=1.2", "boundary_conditions.0.velocity.0=6*y*(1 - y)*(y < t)",
                           R"(monitors.inside={"type":"probe","at":[0.5,0.4]})"});
  // The equations of the first step after a jump have spurious solutions too, with great speeds.
  CHECK(peak(front["inside.u"]) < 2);
  CHECK(std::abs(front.last("out.value") - 1) < 1e-9);
}

TEST_CASE("adaptive steps find a small heater, and a brief pulse in a long run") {
  // With no loss through the walls, the strip ends uniformly as warm as the heat put in makes it.
  const Words strip =
      adaptive + Words{R"(mesh={"type":"rectangle","size":[10,1],"cells":[100,10]})",
                       R"(elements={"heat":{"type":"heat","conductivity":100}})",
                       "boundary_conditions=[]", R"(monitors={"end":{"type":"probe","at":[0,0]}})"};
  const Results spot =
      run("channel", strip + Words{"elements.heat.source=1000*(t > 5 && t < 5.3 && abs(x - 7.35) < "
                                   "0.05 && abs(y - 0.45) < 0.05)"});
  CHECK(std::abs(spot.last("end.temperature") - 0.3) < 0.003);
  const Words brief{"mesh.cells=[1,1]", "elements.heat.source=10*(t > 500.01 && t < 500.04)",
                    "time.end=1000"};
  CHECK(std::abs(run("channel", strip + brief).last("end.temperature") - 0.3) < 0.003);
  CHECK(run("channel", strip + brief + Words{"time.end=1e4"}).says("only every 0.05"));
}

TEST_CASE(
    "with adaptive steps a wall has its true velocity at a kink, at the end, and if it is fast") {
  const auto piston = [](const std::string& position, const Words& changes) {
    return run("mistakes/untied_curve",
               adaptive + changes +
                   Words{R"(mesh.curves=[{"on":"left","curve":"p"}])", "mesh.cells=[4,2]",
                         "geometry.p.from.0=" + position, "geometry.p.to.0=" + position});
  };
  const Results stops = piston("0.3*min(t, 1)", {GENERATE("time.end=1", "time.end=1.5")});
  CHECK_FALSE(stops.says("warning"));
  for (std::size_t row = 1; row < stops.trace.rows.size(); ++row)
    CHECK(std::abs(stops["out.value"][row] - (stops["time"][row] <= 1 ? 0.3 : 0)) < 1e-6);
  const Results fast =
      piston("0.001*(1 - cos(600*t))", {"time.dt=1", "time.end=0.1", "time.tolerance=1e-3"});
  CHECK(std::abs(fast.last("out.value") - 0.6 * std::sin(60)) < 1e-4);
  CHECK(piston("0.1*(t > 0.5)", {"time.end=0.6", "time.tolerance=1e-2"}).says("jumps at t = 0.5"));
}

TEST_CASE("a periodic flow is predicted well enough to need about two linear solves a step") {
  // This pins our own figure. A polynomial alone needs 2.6.
  const Results results =
      run("collapsible_channel", {"elements.flow.type=taylor_hood", "output=[]"});
  CHECK(results.summary("/solver/linear_solves") < 2.4 * results.summary("/steps"));
}
