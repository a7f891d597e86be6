#include <cmath>

#include "testing.hpp"

TEST_CASE("each BDF converges at its order") {
  const int expected = GENERATE(1, 2, 3, 4);
  const auto error = [&](double dt) {
    return peak(run("shear_in_time", {fmt::format("time.order={}", expected),
                                      fmt::format("time.dt={}", dt)})["error.velocity_l2"]);
  };
  CHECK(std::abs(order(error(0.02), error(0.01)) - expected) < 0.1);
}

TEST_CASE("a moving wall's velocity is the BDF derivative of its position") {
  // y = 1 + (t + 1)^k / 100 at mid-wall, which BDF of order k differentiates exactly.
  const int k = GENERATE(1, 2, 3, 4);
  const Results results = run(
      "collapsible_channel",
      coarse_channel +
          Words{fmt::format("definitions.swing=(t + 1)^{}/100", k), fmt::format("time.order={}", k),
                "time.steps=1", "time.dt=0.1", "initial.history=exact",
                fmt::format(R"(monitors={{"wall":{{"type":"probe","at":[10,"1 + 1.1^{}/100"]}}}})",
                            k)});
  CHECK(std::abs(results.last("wall.v") - k * std::pow(1.1, k - 1) / 100) < 1e-12);
}

TEST_CASE("the last step is shortened to land on the end") {
  const Results results = run("shear_in_time", {"time.dt=0.03", "time.end=0.1"});
  CHECK(distance(results["time"], {0, 0.03, 0.06, 0.09, 0.1}) < 1e-15);
  CHECK(results.last("error.velocity_l2") < 1e-4);
}

TEST_CASE("adaptive steps land on the end, and their error follows the tolerance") {
  const int k = GENERATE(1, 2, 3, 4);
  const auto adaptive = [&](double tolerance) {
    return run("shear_in_time", {fmt::format("time.order={}", k),
                                 fmt::format("time.tolerance={}", tolerance), "time.end=3"});
  };
  const Results loose = adaptive(1e-4);
  const Results tight = adaptive(1e-6);
  CHECK(tight.last("time") == 3);
  // A step's error goes as dt^(k+1), and the run's as dt^k.
  const double gain = peak(loose["error.velocity_l2"]) / peak(tight["error.velocity_l2"]);
  CHECK(std::abs(std::log10(gain) / 2 - k / (k + 1.0)) < 0.2);
  CHECK(tight.summary("/solver/rejected_steps") < 0.2 * tight.summary("/steps"));
}

TEST_CASE("adaptive steps follow an impulsive start, and then lengthen") {
  const Words start{"initial=null", "time.steps=null", "time.end=0.5", "mesh.cells=[1,10]"};
  const Results adaptive = run("rayleigh_channel", start + Words{"time.tolerance=1e-6"});
  const Results fine = run("rayleigh_channel", start + Words{"time.dt=1e-4"});
  CHECK(std::abs(adaptive.last("control.u") - fine.last("control.u")) < 1e-4);
  CHECK(adaptive.summary("/steps") < 400);
}

TEST_CASE("a step that diverges is retried shorter") {
  const Words hard{"sweep=null", "parameters.Re=2000", "mesh.cells=[8,8]",
                   "solver.max_iterations=3", R"(time={"type":"bdf","dt":200,"end":200})"};
  CHECK(attempt("driven_cavity", hard).status == 3);
  // No step's error reaches this tolerance, so only failures shorten the steps.
  const Results adaptive = run("driven_cavity", hard + Words{"time.tolerance=100"});
  CHECK(adaptive.summary("/solver/rejected_steps") > 0);
  CHECK(adaptive.last("time") == 200);
}

TEST_CASE("a step that inverts a cell is retried shorter, down to the stated limit") {
  const Results results =
      attempt("moving_heat", {"geometry.wall.semi_axes=[1,\"1 - t\"]", "time.end=2",
                              "time.tolerance=0.1", "time.min_dt=1e-3", "definitions.T=1",
                              "elements.heat.source=0", "boundary_conditions=[]"});
  INFO(results.output);
  CHECK(results.status == 3);
  CHECK(results.says("inverted"));
  CHECK(results.says("time.min_dt = 0.001"));
  CHECK(results.last("time") > 0.998);
}

TEST_CASE("adaptive steps follow a flow that starts late from rest") {
  const Results results =
      run("shear_in_time",
          {"definitions.late=max(t - 0.5, 0)", "definitions.U=y^2 * late^4", "time.tolerance=1e-5",
           "elements.flow.body_force.0=20*y^2*late^3 - 2*late^4"});
  CHECK(results.last("error.velocity_l2") < 1e-3 * results.last("error.velocity_norm"));
}

TEST_CASE("the pressure under a moving wall stays right when the step changes") {
  const auto error = [](const Results& results) {
    double largest = 0;
    for (std::size_t row = 6; row < results.trace.rows.size(); ++row)
      largest = std::max(largest,
                         std::abs(results["middle.p"][row] - 0.1 * std::sin(results["time"][row])));
    return largest;
  };
  const Results even = run("piston");
  CHECK(error(even) < 3e-4);
  CHECK(error(run("piston", {"time.end=1.00001"})) < 3e-4);
  CHECK(error(run("piston", {"time.tolerance=1e-6", "time.end=6"})) < 3e-4);
  CHECK(error(run("piston", {"time.dt=0.002", "time.end=2", "--resume"}, 1, even.folder)) < 6e-4);
}

TEST_CASE("adaptive steps follow a wall, or a load on it, that starts smoothly from rest") {
  const auto [name, own] = GENERATE(table<std::string, Words>({
      {"collapsible_channel",
       {"definitions.swing=0.3*sin(t)^3", "boundary_conditions.1.value=[0,0]"}},
      {"fsi_collapsible_channel",
       {"elements.beam.cells=10", "elements.beam.external_pressure=0.1*sin(t)^2",
        R"(boundary_conditions.1.value=["100*sin(t)^2",0])"}},
  }));
  CAPTURE(name);
  const Words changes =
      coarse_channel + own + Words{"initial=null", R"(time={"type":"bdf","dt":0.02,"end":2})"};
  const Results fine = run(name, changes + Words{"time.dt=0.002"});
  for (const char* tolerance : {"time.tolerance=1e-4", "time.tolerance=1e-6"}) {
    const Results adaptive = run(name, changes + Words{tolerance});
    CHECK(std::abs(adaptive.last("outlet.u") - fine.last("outlet.u")) <
          0.01 * peak(fine["outlet.u"]));
  }
}
