// Domains that are not what their author drew, and enclosed ones.

#include <cmath>

#include "testing.hpp"

namespace {

/// Two unit squares, the second `gap` to the right of the first.
std::string two_squares(const Scratch& folder, double gap) {
  return R"(mesh={"type":"gmsh","file":")" +
         folder.write("two.geo",
                      fmt::format("SetFactory(\"OpenCASCADE\"); Mesh.MeshSizeMax = 0.3;\n"
                                  "Rectangle(1) = {{0, 0, 0, 1, 1}};\n"
                                  "Rectangle(2) = {{{}, 0, 0, 1, 1}};\n",
                                  1 + gap)) +
         "\"}";
}

}  // namespace

TEST_CASE("a forgotten wall is named, and the table shows what it loses") {
  const Results results = run("channel", {"boundary_conditions.1.on=bottom"});
  CHECK(results.says(R"(warning: "velocity" has no condition on "top")"));
  double sum = 0;
  for (int row = 0; row < 4; ++row) {
    const std::string entry = fmt::format("/boundaries/{}/", row);
    sum += results.summary(entry + "flow_rate");
    if (results.summary_text(entry + "name") != "top") continue;
    CHECK(results.summary_text(entry + "conditions") == "none");
    CHECK(std::abs(results.summary(entry + "length") - 4) < 1e-12);
    CHECK(std::abs(results.summary(entry + "flow_rate") + results.last("out.value") - 1) < 1e-10);
  }
  CHECK(std::abs(sum) < 1e-10);
  CHECK(run("slit").says(R"(note: "u" has no condition on part of "bottom")"));
}

TEST_CASE("check shows the boundaries in a sketch, a table and a picture", "[ranks]") {
  const Scratch folder;
  const Exit result = execute(
      runner({"check", case_file("channel"), "--picture", folder / "b.svg"}, GENERATE(1, 3)));
  INFO(result.output);
  CHECK(result.says("aaaaaaaaaa"));
  CHECK_THAT(result.output, Catch::Matchers::Matches(R"([^]*left +dirichlet +1 +-1\n[^]*)"));
  CHECK_THAT(result.output,
             Catch::Matchers::Matches(R"([^]*right +outflow +1 +found by the solve\n[^]*)"));
  CHECK(read_file(folder / "b.svg").find(">bottom</text>") != std::string::npos);
}

TEST_CASE("surfaces that touch or overlap without sharing nodes get a warning", "[ranks]") {
  CHECK(run("mistakes/unglued_surfaces", {}, GENERATE(1, 3)).says("the mesh is in 2 pieces"));
  const Scratch folder;
  const Words walls{R"(boundary_conditions=[{"type":"no_slip","on":"all"}])", "monitors=null"};
  CHECK(run("channel", walls + Words{two_squares(folder, -0.4)}).says("touch or overlap"));
  CHECK_FALSE(run("channel", walls + Words{two_squares(folder, 0.1)}).says("warning"));
}

TEST_CASE("enclosed separate pieces each get their own pressure level", "[ranks]") {
  // Fluid at rest under gravity, in two boxes.
  const Scratch folder;
  const Words changes{
      two_squares(folder, 1), EACH_FLOW_ELEMENT, "elements.flow.body_force=[1,-2]",
      R"(boundary_conditions=[{"type":"no_slip","on":"all"}])",
      R"(monitors={"a":{"type":"probe","at":[0.5,0]},"b":{"type":"probe","at":[2.5,0]}})"};
  const int ranks = GENERATE(1, 3);
  const Results free = run("channel", changes, ranks);
  CHECK(std::abs(free.last("a.p") - 1) < 1e-9);
  CHECK(std::abs(free.last("b.p") - 1) < 1e-9);
  const Results set = run(
      "channel",
      changes + Words{R"(boundary_conditions.1={"type":"fix_pressure","at":[2.5,1],"value":7})"},
      ranks);
  CHECK(std::abs(set.last("a.p") - 1) < 1e-9);
  CHECK(std::abs(set.last("b.p") - 9) < 1e-9);

  // What enters one piece cannot leave by the other.
  CHECK(attempt("channel", changes + Words{R"j(boundary_conditions.1={"type":"dirichlet",
      "on":{"where":"x < 1e-9 || x > 2.999"},"velocity":["y*(1 - y)",0]})j"})
            .says("No incompressible flow"));
}

TEST_CASE("a second physical surface gets a warning, and a wall around it its own pressure level") {
  const Results results = run("mistakes/solid_region", {"elements.flow.type=crouzeix_raviart"});
  CHECK(results.says(R"("solid" has)"));
  const Results alone =
      run("mistakes/geo_unnamed_surface", {"elements.flow.type=crouzeix_raviart"});
  CHECK(std::abs(results.last("drag.x") / alone.last("drag.x") - 1) < 1e-8);
}

TEST_CASE("a rigid body runs in a closed tank, at any step") {
  const Words changes =
      GENERATE(Words{"time.end=0.1"}, Words{"time.dt=0.2"},
               Words{"time.dt=0.1", "time.order=1", "initial.history=exact"},
               Words{"time.tolerance=1e-3", "time.end=0.2", "definitions.a=0.2*sin(t)^3"},
               Words{"time.dt=0.1", "definitions.a=0.2*abs(t - 0.5) - 0.1"});
  const Results results = attempt("mistakes/closed_tank_pitching", changes);
  INFO(results.output);
  CHECK(results.status == 0);
  CHECK_FALSE(results.says("warning"));
}

TEST_CASE("a piston in a closed box runs only if an inflow makes up for it") {
  const auto with_inflow = [](const std::string& speed) {
    return attempt("piston",
                   {"initial=null", "time.dt=0.5", "time.end=4",
                    R"(boundary_conditions.2={"type":"dirichlet","on":"bottom","velocity":[0,")" +
                        speed + "\"]}"});
  };
  const Results balanced = with_inflow("0.2*cos(t)");
  CHECK(balanced.status == 0);
  CHECK_FALSE(balanced.says("warning"));
  CHECK(with_inflow("0.198*cos(t)").says("warning: the flow is enclosed"));
  CHECK(with_inflow("0").status == 2);
}

TEST_CASE("balanced inflows run on a mesh that is too coarse for them, with a warning") {
  const Results results = run("channel", {R"j(boundary_conditions=[
      {"type":"dirichlet","on":"left","velocity":["6*y*(1 - y)",0]},{"type":"dirichlet","on":"right","velocity":[1,0]},
      {"type":"no_slip","on":["bottom","top"]}])j",
                                          "mesh.cells=[4,2]"});
  CHECK(results.says("the boundary values balance, but the mesh is so coarse"));
}

TEST_CASE("a closed box cannot be squeezed between two steps") {
  CHECK(attempt("piston", {"initial=null", "time.dt=0.1",
                           "definitions.height=1 - 4*min(max(t - 0.52, 0), 0.05)",
                           R"(boundary_conditions.2={"type":"no_slip","on":"bottom"})"})
            .says("No incompressible flow"));
}

TEST_CASE("an inflow through a slot balances an outflow, wherever its edges fall") {
  const Results results = run(
      "channel", {"boundary_conditions.0.velocity.0=y > 0.4 && y < 0.6",
                  R"(boundary_conditions.2={"type":"dirichlet","on":"right","velocity":[0.2,0]})"});
  CHECK(results.says("the boundary values balance"));
}

TEST_CASE("a physical curve that is no part of the mesh gets a warning") {
  const Scratch folder;
  const std::string geo =
      folder.write("plate.geo", read_file(source("tests/cases/mistakes/channel.geo")) +
                                    "Point(5) = {2, 0.2, 0}; Point(6) = {2, 0.8, 0}; Line(5) = {5, "
                                    "6}; Physical Curve(\"walls\") += {5};\n");
  CHECK(run("mistakes/pressure_driven_startup",
            {"mesh.file=" + geo, "time=null", "elements.flow.Re=1"})
            .says(R"(part of the curve "walls" lies on no side of a cell)"));
}
