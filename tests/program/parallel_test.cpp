#include "testing.hpp"

TEST_CASE("several ranks share the work and give the one-rank answer", "[ranks]") {
  const std::string name = GENERATE("collapsible_channel", "rayleigh_channel", "kovasznay");
  const std::string solver = GENERATE("direct", "belos");
  const int ranks = GENERATE(2, 3);
  CAPTURE(name, solver, ranks);
  Words changes{ranks == 2 ? "elements.flow.type=taylor_hood"
                           : "elements.flow.type=crouzeix_raviart"};
  if (name == "collapsible_channel") changes = changes + coarse_channel;
  changes.emplace_back(name == "kovasznay" ? "mesh.cells=[6,8]" : "time.steps=8");
  const Results one = run(name, changes);
  const Results several = run(name, changes + Words{"solver.linear.type=" + solver}, ranks);
  CHECK(distance(one.trace, several.trace) < 1e-8);
  CHECK(several.summary("/ranks") == ranks);
  CHECK(several.summary("/unknowns") == one.summary("/unknowns"));
  for (int rank = 0; rank < ranks; ++rank) {
    CHECK(several.summary(fmt::format("/cells_per_rank/{}", rank)) <=
          one.summary("/cells") / ranks + 1);
    CHECK(several.summary(fmt::format("/unknowns_per_rank/{}", rank)) <
          1.35 * one.summary("/unknowns") / ranks);
  }
}

TEST_CASE("a rank with no cells is fine", "[ranks]") {
  const Words changes{"mesh.cells=[1,2]", "time.steps=5", R"(output=[{"type":"vtk"}])",
                      EACH_FLOW_ELEMENT};
  const Results several =
      run("traction_channel",
          changes + Words{GENERATE("solver.linear.type=direct", "solver.linear.type=belos")}, 3);
  CHECK(several.summary_text("/cells_per_rank") == "[1,1,0]");
  CHECK(distance(run("traction_channel", changes).trace, several.trace) < 1e-9);
}

TEST_CASE("an error on one rank ends all ranks with one message", "[ranks]") {
  const Results results = attempt(
      "rayleigh_channel",
      {"mesh.size=[4,1]", "boundary_conditions.2.velocity.0=x > 3.5 && t > 0.06 ? 1/(y - y) : 0"},
      2);
  CHECK(results.status == 3);
  CHECK(results.count("error:") == 1);
  CHECK(results.says("is infinite"));
  CHECK(results.trace.rows.size() == 3);
}

TEST_CASE("ranks are split across the fewest cells, however slender those are", "[ranks]") {
  // The other way, the ranks would share more unknowns than the multifrontal LU takes.
  const Results results = run("poiseuille",
                              {"mesh.periodic=null", "mesh.cells=[4,700]",
                               R"(solver.linear={"type":"direct","library":"multifrontal"})"},
                              2);
  CHECK(results.summary_text("/status") == "done");
}
