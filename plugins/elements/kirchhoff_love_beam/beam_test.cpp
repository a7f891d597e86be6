#include <cmath>
#include <numbers>

#include "testing.hpp"

namespace {

const std::string channel = "fsi_collapsible_channel";
const Words coarse = coarse_channel + Words{"elements.beam.cells=10"};

void check_against(const Results& results, const Trace& expected) {
  for (const auto& [ours, theirs] : {std::pair{"wall.x", "wall_x_mid"},
                                     {"wall.y", "wall_y_mid"},
                                     {"inlet.u", "u_in"},
                                     {"outlet.u", "u_out"},
                                     {"inside.u", "u_probe"},
                                     {"inside.v", "v_probe"}}) {
    CAPTURE(ours);
    CHECK(distance(results[ours], expected.column(theirs)) < 1e-7);
  }
}

}  // namespace

TEST_CASE("the elastic channel gives the reference traces") {
  const std::string name = GENERATE("coarse_CR", "coarse_TH", "full_CR");
  const bool steady = GENERATE(false, true);
  CAPTURE(name, steady);
  Words changes = name == "full_CR" ? Words() : coarse;
  if (name == "coarse_TH") changes.emplace_back("elements.flow.type=taylor_hood");
  if (steady) {
    changes =
        changes +
        Words{
            R"(time={"type":"steady"})",
            R"(sweep={"parameter":"p_ext","values":[0,0.05,0.1,0.15,0.2,0.25,0.3,0.35,0.4,0.45,0.5]})"};
  }
  const Results results = run(channel, changes);
  check_against(results, reference((steady ? "fsi_steady_" : "fsi_") + name));
  CHECK(results.summary("/unknowns") ==
        (name == "full_CR" ? 17360 : (name == "coarse_CR" ? 1040 : 870)));
}

TEST_CASE("the elastic channel runs with macro_element, and on several ranks", "[ranks]") {
  check_against(run(channel, coarse + Words{"node_update.type=macro_element"}),
                reference("fsi_coarse_CR"));
  check_against(run(channel, coarse, 2), reference("fsi_coarse_CR"));
  // The elastic update places the inner nodes differently, so it agrees only as the coarse mesh
  // allows.
  const Words start = coarse + Words{"time.steps=20"};
  CHECK(distance(run(channel, start + Words{"node_update.type=elastic"}, 2)["wall.y"],
                 run(channel, start)["wall.y"]) < 1e-3);
}

TEST_CASE("the elastic channel adapts towards the fine reference, on any ranks", "[ranks]") {
  const Words start = coarse_channel + Words{"time.steps=12"};
  const Words adaptive =
      start + Words{R"(adapt={"type":"z2","max_level":2})",
                    GENERATE("node_update.type=algebraic", "node_update.type=macro_element")};
  std::vector<double> expected = reference("fsi_full_CR").column("u_in");
  expected.resize(13);
  const Results one = run(channel, adaptive);
  CHECK(distance(one["inlet.u"], expected) <
        distance(run(channel, start)["inlet.u"], expected) / 5);
  CHECK(distance(one.trace, run(channel, adaptive, 2).trace) < 1e-7);
}

TEST_CASE("every block of the coupled Jacobian agrees with finite differences", "[ranks]") {
  const Words variant = GENERATE(
      Words{"elements.beam.cells=7", "elements.beam.ends=clamped", "elements.beam.inertia=2"},
      Words{"node_update.type=macro_element", "elements.flow.type=taylor_hood",
            R"(refine=[{"where":"x > 9 && y > 0.6"}])"},
      Words{R"(elements.beam.control={"s":7,"value":0.9})", R"(elements.flow.body_force=["x*y",1])",
            R"(boundary_conditions.3={"type":"dirichlet","on":"wall","velocity":["y - 1",null]})"});
  const Exit result =
      check_jacobian(channel, coarse + Words{"parameters.Q=1e-2"} + variant, GENERATE(1, 2));
  INFO(result.output);
  CHECK(result.status == 0);
  for (const char* block : {"d(velocity)/d(beam.displacement)", "d(pressure)/d(beam.displacement)",
                            "d(beam.displacement)/d(pressure)"}) {
    CHECK(result.says(block));
  }
}

TEST_CASE("check --jacobian names the block that is wrong") {
  const Exit result = check_jacobian(
      "rayleigh_channel",
      test_plugin("faulty") + Words{R"(elements.dye={"type":"faulty","fault":"jacobian"})"});
  CHECK(result.status == 1);
  CHECK(result.says("WRONG  d(dye)/d(velocity)"));
  CHECK(result.count("WRONG") == 1);
}

TEST_CASE("plain Newton converges quadratically, also with strong coupling") {
  const Words load = GENERATE(Words{"parameters.Q=1e-5", "parameters.p_ext=0.3"},
                              Words{"parameters.Q=1e-2", "parameters.p_ext=8"});
  const Results results =
      run(channel, coarse + load + Words{"time.steps=1", "time.dt=0.5", "solver.method=newton"});
  INFO(results.summary_text("/solver/last_residuals"));
  const auto residual = [&](int iteration) {
    return results.summary(fmt::format("/solver/last_residuals/{}", iteration));
  };
  // The order, from the last three residuals that are well above rounding.
  int last = 2;
  while (last < results.summary("/solver/factorisations") && residual(last + 1) > 1e-8) ++last;
  CHECK(std::log(residual(last) / residual(last - 1)) /
            std::log(residual(last - 1) / residual(last - 2)) >
        1.7);
  CHECK(results.summary("/solver/factorisations") <= 6);
}

TEST_CASE("the coupled Jacobian's entries grow in proportion to the unknowns") {
  const auto entries_per_unknown = [](int n) {
    const Results results = run(
        channel, {"time.steps=1", fmt::format("mesh.cells_along=[{},{},{}]", 5 * n, 10 * n, 10 * n),
                  fmt::format("mesh.cells_across={}", 4 * n),
                  fmt::format("elements.beam.cells={}", 10 * n)});
    return results.summary("/solver/jacobian_entries") / results.summary("/unknowns");
  };
  CHECK(entries_per_unknown(6) < 1.1 * entries_per_unknown(2));
}

TEST_CASE("a beam alone bends as beam theory says") {
  const double stiffness = 1e-3 / 12;  // h^3 / 12; the length is 2.
  const auto deflection = [](const Words& changes) {
    return -run("beam_alone", changes).last("middle.y");
  };
  CHECK(std::abs(deflection({}) / (5 * 1e-9 * 16 / (384 * stiffness)) - 1) < 1e-6);
  CHECK(std::abs(deflection({"elements.beam.ends=clamped"}) / (1e-9 * 16 / (384 * stiffness)) - 1) <
        1e-6);
  // A taut string: p L^2 / (8 prestress h).
  CHECK(std::abs(deflection({"elements.beam.thickness=1e-4", "elements.beam.prestress=1"}) /
                     (1e-9 * 4 / 8e-4) -
                 1) < 1e-6);
}

TEST_CASE("the bending wall alone gives the published static deflection") {
  const Results results =
      run("beam_alone",
          {"geometry.wall.to=[10,0]", "monitors.middle.s=5", "parameters.p=4e-7",
           "elements.beam.cells=80", "elements.beam.thickness=0.05", "elements.beam.ends=clamped"});
  CHECK(std::abs(results.last("middle.y") + 0.143628) < 0.003 * 0.21595);
}

TEST_CASE("a curved beam stretches as a ring does, whatever its parameter") {
  // Inner pressure p widens a thin ring of radius 2 by d = 4 p / h. This beam's measure of bending
  // is zero only if the half ring also opens by 2 d, which lowers its crown by (pi/2 - 1) d.
  // Pushing the ends back by 4 d raises it by 4 d / pi, by the theory of the two-hinged arch.
  const auto crown = [](const std::string& angle, double s) {
    return run("beam_alone",
               {fmt::format(
                    R"j(geometry.wall={{"type":"parametric_curve","position":["2*cos({0})","2*sin({0})"]}})j",
                    angle),
                fmt::format("monitors.middle.s={}", s), "elements.beam.cells=64"})
               .last("middle.y") -
           2;
  };
  const double uniform = crown("pi*s", 0.5);
  CHECK(std::abs(uniform / (4e-9 / 0.1) - (2 - std::numbers::pi / 2 + 4 / std::numbers::pi)) <
        0.01);
  CHECK(std::abs(crown("pi*s*(1 + s)/2", (std::sqrt(5.0) - 1) / 2) / uniform - 1) < 1e-3);
}

TEST_CASE("a beam with inertia vibrates at its natural frequency") {
  // A suddenly applied load in the first mode gives twice the static deflection after half a
  // period.
  const double wave = std::numbers::pi / 2;
  const double omega = std::sqrt(0.01 / 12 / 3) * wave * wave;
  const Results results =
      run("beam_alone", {"elements.beam.inertia=3", "elements.beam.external_pressure=p*sin(pi*s/2)",
                         fmt::format(R"(time={{"type":"bdf","dt":{},"steps":750}})",
                                     std::numbers::pi / omega / 500)});
  const double statical = -1e-9 / (1e-3 / 12 * std::pow(wave, 4));
  CHECK(std::abs(results["middle.y"][500] / statical - 2) < 1e-3);
  CHECK(std::abs(results.last("middle.y") / statical - 1) < 1e-2);
}

TEST_CASE("displacement control passes the fold of a collapsing channel") {
  const Results results = run("steady_collapse");
  const std::vector<double> pressure = results["pressure.value"];
  CHECK(distance(results["wall.y"], results["height"]) < 1e-10);
  CHECK(pressure[4] < 0.95 * pressure.front());
  CHECK(pressure[4] < 0.95 * pressure.back());
}

TEST_CASE("displacement control finds the pressure of the reference's wall") {
  const Trace expected = reference("fsi_steady_coarse_CR");
  const Results results =
      run(channel, coarse + Words{R"(time={"type":"steady"})", "parameters.p_ext=0",
                                  fmt::format(R"(elements.beam.control={{"s":5,"value":{}}})",
                                              expected.column("wall_y_mid")[4]),
                                  R"(monitors.p={"type":"unknown","name":"beam.pressure"})"});
  CHECK(std::abs(results.last("p.value") - expected.column("p_ext")[4]) < 1e-9);
}

TEST_CASE("the wall on a spring has the right Jacobian") {
  const Exit result = check_jacobian("spring_wall");
  INFO(result.output);
  CHECK(result.status == 0);
  CHECK(result.says("d(velocity)/d(spring.amplitude)"));
}

TEST_CASE("a small residual does not pass for an answer where the equations are ill-conditioned") {
  // The condition number of bending goes as the fourth power of the cells.
  const double deflection = -run("beam_alone", {"elements.beam.cells=600"}).last("middle.y");
  CHECK(std::abs(deflection / (5 * 1e-9 * 16 / (384 * 1e-3 / 12)) - 1) < 1e-4);
}

TEST_CASE("a slack, thin beam finds the shape of a stretched membrane") {
  // A shallow arc of depth d has the strain 8 d^2 / (3 L^2), and carries p = 8 h strain d / L^2.
  const double depth =
      -run("beam_alone", {"elements.beam.thickness=1e-3", "parameters.p=1e-8"}).last("middle.y");
  CHECK(std::abs(depth / std::cbrt(3 * 1e-8 * 16 / 64 / 1e-3) - 1) < 0.02);
}

TEST_CASE("slip, and values along the normal, have the right Jacobian on an elastic wall",
          "[ranks]") {
  const std::string condition =
      GENERATE(R"({"type":"slip","on":"wall"})",
               R"({"type":"dirichlet","on":"wall","velocity":["ny - 1","x*nx"]})");
  const Words changes =
      coarse_channel +
      Words{"elements.beam.cells=10", "time.steps=3",
            R"(boundary_conditions.2.on=["bottom","top_upstream","top_downstream"])",
            "boundary_conditions.3=" + condition};
  for (const int ranks : {1, 3}) {
    const Exit check = check_jacobian("fsi_collapsible_channel", changes, ranks);
    INFO(check.output);
    CHECK(check.status == 0);
  }
  CHECK(distance(run("fsi_collapsible_channel", changes, 3).trace,
                 run("fsi_collapsible_channel", changes).trace) < 1e-8);
}
