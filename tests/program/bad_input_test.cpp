#include "testing.hpp"

namespace {

/// Runs a shipped case with one piece of its text replaced.
Results with_edit(const std::string& name, const std::string& from, const std::string& to) {
  std::string text = read_file(case_file(name));
  text.replace(text.find(from), from.size(), to);
  const auto folder = std::make_shared<Scratch>();
  return attempt(folder->write("edited.json", text), {}, 1, folder);
}

void check_refusal(const Results& results, const Words& phrases) {
  INFO(results.output);
  CHECK(results.status == 2);
  CHECK_FALSE(results.folder->has("out"));
  for (const std::string& phrase : phrases) CHECK(results.says(phrase));
}

}  // namespace

TEST_CASE("a mistake in a case gives its file, line and a suggestion, and nothing is written") {
  const std::vector<Words> mistakes{
      {R"("cells")", R"("cels")", "edited.json:9: mesh.cels", R"(Did you mean "cells")"},
      {R"("monitors")", R"("monitor")", "edited.json:18", R"(Did you mean "monitors")"},
      {"taylor_hood", "tailor_hood", "edited.json:10: elements.flow.type",
       R"(Did you mean "taylor_hood")"},
      {"taylor_hood", "Taylor_Hood", R"(Did you mean "taylor_hood")"},
      {R"("type": "bdf")", R"("tpye": "bdf")", "edited.json:17", R"(Did you mean "type")"},
      {R"("bottom")", R"("botom")", "edited.json:13: boundary_conditions.1.on",
       R"(Did you mean "bottom")"},
      {R"("velocity": [null)", R"("velocty": [null)", "edited.json:12",
       R"(Did you mean "velocity")"},
      {"sinh(k*y)", "sinh(k*y", "edited.json:7: definitions.U", "cannot read the expression"},
      {"sinh(k*y)", "sihn(k*y)", "edited.json:7", R"(Did you mean "sinh")"},
      {"I*omega*ReSt", "I*omgea*ReSt", "edited.json:6", R"(Did you mean "omega")"},
      {"real(exp", "(exp", "imaginary part"},
      {R"("order": 2)", R"("order": 5)", "edited.json:17: time.order", "at most 4"},
      {"0.025", "-1", "edited.json:17: time.dt", "above 0"},
      {"0.025", R"("t/2")", "depends on t"},
      {"[5, 10]", "[5.5, 10]", "whole number"},
      {"[5, 10]", "[5]", "expected a list of 2"},
      {R"("Re": 10,)", R"("Re": 10, "Re": 20,)", "edited.json:4: parameters.Re", "repeated"},
      {R"("format": 1,)", R"("format": 1)", "edited.json:3", "missing comma"},
      {R"("format": 1)", R"("format": 2)", "newer"},
      {"2*pi", "k", "cycle", "omega -> k -> omega"},
      {"0.025", "1e999", "out of range"},
      {R"(["left", "right"]])", R"(["left", "top"]])", "periodic boundaries must"},
  };
  for (const Words& mistake : mistakes) {
    CAPTURE(mistake[1]);
    check_refusal(with_edit("rayleigh_channel", mistake[0], mistake[1]),
                  {mistake.begin() + 2, mistake.end()});
  }
}

TEST_CASE("a mistake on the command line is refused") {
  const std::vector<Words> mistakes{
      {"mesh.cels_across=3", "--set mesh.cels_across", R"(Did you mean "cells_across")"},
      {"boundary_conditions.7.on=x", "no place in a list of 3"},
      {"mesh", "PATH=VALUE"},
      {"Re=10", "Did you mean parameters.Re?"},
      {"mesh.width=1.1", "the wall does not meet the mesh"},
      {"geometry.wall.range=[0,9]", "the wall does not meet the mesh"},
      {"geometry.wall.position.1=1 + swing", "the mesh would tear"},
      {"mesh.wall=wal", R"(Did you mean "wall")"},
      {"mesh.squash=s/2", "must take s = 0 to 0"},
      {R"(boundary_conditions.1.on={"where":"x < -1"})", "no part of the boundary"},
      {R"(sweep={"parameter":"Re","values":[1,-1]})", "out of range", "Re = -1"},
      {"elements.flow.viscosity=1", "give either"},
      {"time.end=1", "either"},
  };
  for (const Words& mistake : mistakes) {
    CAPTURE(mistake[0]);
    check_refusal(attempt("collapsible_channel", {mistake[0]}),
                  {mistake.begin() + 1, mistake.end()});
  }
  check_refusal(attempt("/no/such/case.json"), {"/no/such/case.json", "cannot read"});
}

TEST_CASE("a failed solve gives the step, the residual and advice, and keeps the trace") {
  const Results results =
      attempt("driven_cavity",
              {"sweep=null", "mesh.cells=[6,6]", R"(time={"type":"bdf","dt":1,"steps":9})",
               "boundary_conditions.0.velocity.0=t < 3.5 ? 1 : 1e7", "solver.max_iterations=8"});
  INFO(results.output);
  CHECK(results.status == 3);
  CHECK(results.says("step 4, t = 4"));
  CHECK(results.says("largest residual is"));
  CHECK(results.says("Try a shorter time.dt"));
  CHECK(results.trace.rows.size() == 4);
  CHECK(results.summary_text("/status") == "failed");
}

TEST_CASE("a tolerance below rounding is a failure, not a success") {
  const Results results = attempt("rayleigh_channel", {"solver.tolerance=1e-30"});
  CHECK(results.status == 3);
  CHECK(results.says("Raise solver.tolerance"));
}

TEST_CASE("a singular system says what is probably missing") {
  const Results results = attempt("poiseuille", {EACH_FLOW_ELEMENT, "boundary_conditions=[]"});
  CHECK(results.status == 3);
  CHECK(results.says("boundary condition is missing"));
}

TEST_CASE("a folder that cannot be written gives status 4") {
  const auto folder = std::make_shared<Scratch>();
  folder->write("out", "a file");
  CHECK(attempt("poiseuille", {}, 1, folder).status == 4);
}
