#include "testing.hpp"

namespace {

Exit browse(const std::string& page) {
  Exit seen = execute({"/usr/bin/python3", source("plugins/writers/report/browse.py"), page});
  INFO(seen.output);
  REQUIRE(seen.status == 0);
  CHECK(seen.says("console messages: 0"));
  CHECK(seen.says("requests: 0"));
  CHECK(read_file(page).size() < 10'000'000);
  return seen;
}

}  // namespace

TEST_CASE("the report opens offline, its controls change the picture, and the title stays text",
          "[ranks]") {
  const std::string title = "</script><script>console.error(1)</script><!-- {a} &amp;";
  const Results results =
      run("adaptive_channel", {"output=null", "time.steps=12", "title=" + title}, 2);
  const Exit seen = browse(results.file("report.html"));
  INFO(seen.output);
  CHECK(seen.count("changes the picture: True") == 5);
  CHECK(seen.says(title));
  CHECK(seen.says("inlet.v"));  // It stays zero, so it is listed and not plotted.
  CHECK_FALSE(seen.says("inlet.u"));
  CHECK_FALSE(seen.says("plots: 0"));
  CHECK(seen.says("bottom\tno_slip\t25\t0"));
}

TEST_CASE("the report of a failed run shows the failure") {
  const Results results = attempt(
      "collapsible_channel",
      coarse_channel + Words{"output=null", "definitions.swing=-t/0.095", "parameters.Re=0"});
  const Exit seen = browse(results.file("report.html"));
  CHECK(seen.says("The run failed at step 9"));
  CHECK(seen.says("the state in which the run failed"));
}

TEST_CASE("the report stays small for many frames, and for a fine mesh") {
  const Results many = run("collapsible_channel", {R"(output=[{"type":"report","every":1}])"});
  CHECK(browse(many.file("report.html")).says("t = 1.35"));  // The last frame is kept.
  const Results fine = run("slit", {R"(output=[{"type":"report"}])", R"(refine=[{"levels":6}])"});
  CHECK(browse(fine.file("report.html")).says("sampled on a grid"));
}

TEST_CASE("the pages of a wall alone and of a convergence study open") {
  const Results beam =
      run("beam_alone", {"output=null", R"(sweep={"parameter":"p","values":[1e-5,2e-5]})"});
  CHECK(browse(beam.file("report.html")).says("slider changes the picture: True"));
  const Scratch folder;
  execute(
      runner({"converge", case_file("shear_in_time"), "--in", "time", "--out", folder / "out"}));
  CHECK(browse(folder / "out/convergence.html").says("plots: 1"));
}

TEST_CASE("the report of a 3D run can be turned and cut, through time", "[ranks]") {
  const Results results = run("breathing_tube", {"output=null"}, 2);
  const Exit seen = browse(results.file("report.html"));
  INFO(seen.output);
  CHECK(seen.says("part changes the picture: True"));
  CHECK(seen.says("dragging alters the view: True"));
  CHECK(seen.says("slider changes the picture: True"));
}

TEST_CASE("the report of an analysis shows its points, its eigenvalues and its modes") {
  const Results results = run("self_excited_channel", {"output=null"});
  const Exit seen = browse(results.file("report.html"));
  INFO(seen.output);
  CHECK(seen.says("Hopf point at Re = 160.7"));
  CHECK(seen.says("The eigenvalues of the last state"));
  CHECK(seen.says("slider changes the picture: True"));
}
