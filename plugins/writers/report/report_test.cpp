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

/// The number that follows a text in the output.
double number_after(const Exit& seen, const std::string& text) {
  REQUIRE(seen.says(text));
  return std::stod(seen.output.substr(seen.output.find(text) + text.size()));
}

}  // namespace

TEST_CASE("the report opens offline, its controls change the picture, and the title stays text",
          "[ranks]") {
  const std::string title = "</script><script>console.error(1)</script><!-- {a} &amp;";
  const Results results =
      run("adaptive_channel", {"output=null", "time.steps=12", "title=" + title}, 2);
  const Exit seen = browse(results.file("report.html"));
  INFO(seen.output);
  CHECK(seen.count("changes the picture: True") == 6);
  CHECK(seen.says(title));
  CHECK(seen.says("inlet.v"));  // It stays zero, so it is listed and not plotted.
  CHECK(seen.says("plot of inlet.u against time"));
  CHECK_FALSE(seen.says("plot of inlet.v"));
  CHECK_FALSE(seen.says("off the scale"));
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
  CHECK(seen.says("streamlines changes the picture: True"));
  CHECK(seen.says("dragging alters the view: True"));
  CHECK(seen.says("slider changes the picture: True"));
}

TEST_CASE("the report of an analysis shows its points, its eigenvalues and its modes") {
  const Results results = run("self_excited_channel", {"output=null"});
  const Exit seen = browse(results.file("report.html"));
  INFO(seen.output);
  CHECK(seen.says("Hopf point at Re = 160.7"));
  CHECK(seen.says("The eigenvalues of the last state"));
  CHECK(seen.says("series changes the picture: True"));
  CHECK(seen.says("slider changes the picture: True"));
}

TEST_CASE("the pointer, the streamlines, the profiles and saved files agree with a known flow",
          "[ranks]") {
  const Words stagnation_flow{
      "output=null", "monitors=null", "definitions=null",
      R"(elements.flow={"type":"taylor_hood","Re":0})",
      R"(boundary_conditions.0={"type":"dirichlet","on":"all","velocity":["x","-y"]})"};
  const Results plane = run("poiseuille", stagnation_flow + Words{"mesh.periodic=null"}, 2);
  const Results box =
      run("poiseuille",
          stagnation_flow + Words{"coordinates=3d", "boundary_conditions.0.velocity.2=0",
                                  R"(mesh={"type":"box","size":[2,1,1],"cells":[3,3,3]})"});
  const Exit seen = execute({"/usr/bin/python3", source("plugins/writers/report/measure.py"),
                             plane.file("report.html"), box.file("report.html")});
  INFO(seen.output);
  CHECK(seen.says("console messages: 0"));
  for (const std::string& page : Words{"plane", "3D"}) {
    CHECK(number_after(seen, page + " error of the pointer's place:") < 0.005);  // Two pixels.
    CHECK(number_after(seen, page + " error under the pointer:") < 0.002);
    CHECK(number_after(seen, page + " error of the streamlines:") < 0.001);
    CHECK(number_after(seen, page + " lines that run forwards:") > 10);
    CHECK(number_after(seen, page + " lines that run backwards:") == 0);
  }
  CHECK(number_after(seen, "error of the saved picture's width:") == 0);
  CHECK(number_after(seen, "error along the line:") < 0.01);
  CHECK(number_after(seen, "error along the wall:") < 1e-4);
}

TEST_CASE("runs are compared on one page, whose axes leave out a start-up spike") {
  // The pressure jumps to 1000 for the first step, and then swings between -1 and 1.
  const auto pressed = [](const Words& changes) {
    return run("traction_channel",
               Words{R"x(boundary_conditions.2.value=["shear","t < 0.03 ? -1000 : sin(2*pi*t)"])x",
                     R"(monitors.cut={"type":"line_sample","from":[0.5,0],"to":[0.5,1]})",
                     "time.steps=40"} +
                   changes);
  };
  const Results single = pressed({"parameters.Re=7"});
  const Results swept = pressed({R"(sweep={"parameter":"ReSt","values":[5,20]})"});
  const Scratch folder;
  const Words both{"compare", single.file(""), swept.file(""), "--out", folder / "new/both.html"};
  REQUIRE(execute(runner(both)).status == 0);
  const Exit seen = browse(folder / "new/both.html");
  INFO(seen.output);
  CHECK(seen.says("parameters.Re\t7\t10"));
  const std::string lines = '[' + single.file("") + "] [" + swept.file("");
  CHECK(seen.says("plot of cut.u, at the end against y: " + lines + ']'));
  CHECK(seen.says("plot of control.p against time: " + lines + ", ReSt = 5] [" + swept.file("") +
                  ", ReSt = 20] from -1.0 to 1.3"));
  CHECK(seen.count("The start is off the scale") == 1);

  CHECK(execute(runner({"compare", single.file(""), folder / "new"})).says("cannot read"));
  single.folder->write("out/trace.csv", "time,a.b\n0,1\n1,x\n");
  const Exit damaged = execute(runner(both));
  CHECK(damaged.status == 2);
  CHECK(damaged.says("trace.csv:3: this is not a row of 2 numbers"));
}
