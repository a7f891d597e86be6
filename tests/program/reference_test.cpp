// Against oomph-lib's traces; see tests/reference.

#include <cmath>

#include "testing.hpp"

namespace {

const Words tight{"solver.tolerance=1e-11"};
const std::string squash = "mesh.squash=s < 0.25 ? 0.4*s : (s > 0.75 ? 0.6 + 0.4*s : 1.6*s - 0.3)";

std::string element(bool taylor_hood) {
  return taylor_hood ? "elements.flow.type=taylor_hood" : "elements.flow.type=crouzeix_raviart";
}

std::vector<double> squares(std::vector<double> numbers) {
  for (double& number : numbers) number *= number;
  return numbers;
}

void check_channel(const Results& results, const Trace& expected, double tolerance) {
  CHECK(distance(results["time"], expected.column("time")) < 1e-12);
  CHECK(distance(results["wall.y"], expected.column("wall_y_mid")) < 1e-13);
  CHECK(distance(results["inlet.u"], expected.column("u_in")) < tolerance);
  CHECK(distance(results["outlet.u"], expected.column("u_out")) < tolerance);
  CHECK(distance(results["inside.u"], expected.column("u_probe")) < tolerance);
  CHECK(distance(results["inside.v"], expected.column("v_probe")) < tolerance);
  CHECK(distance(results["inside.p"], expected.column("p_probe")) <
        1e-7 * peak(expected.column("p_probe")));
}

}  // namespace

TEST_CASE("the oscillating-wall and traction channels give the reference traces") {
  const std::string name = GENERATE("rayleigh", "traction");
  const bool taylor_hood = GENERATE(true, false);
  const bool exact = GENERATE(true, false);
  CAPTURE(name, taylor_hood, exact);
  const Results results =
      run(name + "_channel", tight + Words{element(taylor_hood), "monitors.error.points=3"} +
                                 (exact ? Words() : Words{"initial=null"}));
  const Trace expected = reference(
      fmt::format("{}_{}_{}", name, taylor_hood ? "TH" : "CR", exact ? "exact" : "impulsive"));
  CHECK(distance(results["control.u"], expected.column("u")) < 1e-8);
  CHECK(distance(results["control.v"], expected.column("v")) < 1e-8);
  CHECK(distance(squares(results["error.velocity_l2"]), expected.column("error_sq")) < 1e-10);
  CHECK(distance(squares(results["error.velocity_norm"]), expected.column("norm_sq")) < 1e-10);
  CHECK(results.summary("/unknowns") ==
        (name == "rayleigh" ? (taylor_hood ? 415 : 510) : (taylor_hood ? 435 : 530)));
}

TEST_CASE("the collapsible channel gives the reference traces") {
  const std::string mesh = GENERATE("full", "coarse", "coarse_squash");
  const bool taylor_hood = GENERATE(true, false);
  CAPTURE(mesh, taylor_hood);
  Words changes{element(taylor_hood), "solver.tolerance=1e-10"};
  if (mesh != "full") changes = changes + coarse_channel;
  if (mesh == "coarse_squash") changes.push_back(squash);
  const Results results = run("collapsible_channel", changes);
  check_channel(results,
                reference(fmt::format("collapsible_{}_{}", mesh, taylor_hood ? "TH" : "CR")), 1e-8);
  CHECK(results.summary("/unknowns") ==
        (mesh == "full" ? (taylor_hood ? 14117 : 17200) : (taylor_hood ? 830 : 1000)));
}

TEST_CASE("default solver settings give the reference trace with few factorisations") {
  const bool taylor_hood = GENERATE(true, false);
  const Results results = run("collapsible_channel", {element(taylor_hood)});
  check_channel(results, reference(taylor_hood ? "collapsible_full_TH" : "collapsible_full_CR"),
                1e-9);
  CHECK(results.summary("/solver/factorisations") < 10);
}

TEST_CASE("the Rayleigh channel gives the same flow without periodicity") {
  const bool taylor_hood = GENERATE(true, false);
  // oomph-lib keeps its pressure pinned, though the open ends set the level.
  const bool pinned = GENERATE(true, false);
  Words changes = tight + Words{element(taylor_hood), "mesh.periodic=null"};
  if (pinned) changes.emplace_back(R"(boundary_conditions.3={"type":"fix_pressure","at":[0,0]})");
  const Results results = run("rayleigh_channel", changes);
  CHECK(distance(results["control.u"], reference("rayleigh_TH_exact").column("u")) < 1e-8);
  CHECK(results.summary("/unknowns") == (taylor_hood ? 445 : 529) + (pinned ? 0 : 1));
}

TEST_CASE("an impulsive start decays to the periodic solution") {
  const Results impulsive = run("rayleigh_channel", {"initial=null", "time.steps=800"});
  const Results periodic = run("rayleigh_channel", {"time.steps=800"});
  CHECK(std::abs(impulsive["control.u"][4] - periodic["control.u"][4]) > 1e-2);
  CHECK(std::abs(impulsive.last("control.u") - periodic.last("control.u")) < 1e-8);
}

TEST_CASE("every shipped case gives what it expects") {
  const Exit result = execute(
      Words{"sh", "-c", R"(exec "$0" verify "$1"/*.json)", built("bin/runnel"), source("cases")});
  INFO(result.output);
  CHECK(result.status == 0);
  CHECK(result.says("rayleigh_channel.json: passed"));
}

TEST_CASE("the steady cylinder gives the published values on quadrilaterals too") {
  const Exit result = execute(
      runner({"verify", case_file("cylinder"), "--set", "mesh.file=meshes/cylinder_quads.msh"}));
  INFO(result.output);
  CHECK(result.status == 0);
}

TEST_CASE("the long benchmarks give the published values", "[slow]") {
  const std::string name =
      GENERATE("bending_wall", "cylinder_shedding", "cylinder_pulse", "cylinder_3d", "cubic_cavity",
               "elastic_block", "cylinder_onset");
  const Exit result = execute(runner({"verify", case_file("long/" + name)}));
  INFO(result.output);
  CHECK(result.status == 0);
}
