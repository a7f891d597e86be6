#include <cmath>

#include "testing.hpp"

TEST_CASE("force, torque and flow rate are exact for Poiseuille flow", "[ranks]") {
  // On the floor: a shear of 4, and the pressure 16 - 8x, for x from 0 to 2.
  const Results results = run(
      "poiseuille",
      {EACH_FLOW_ELEMENT, "mesh.periodic=null", "elements.flow.body_force=null",
       R"(refine=[{"where":"x < 0.5 && y < 0.3"}])",
       R"(boundary_conditions.1={"type":"dirichlet","on":"left","velocity":["U",0]})",
       R"(boundary_conditions.2={"type":"outflow","on":"right"})",
       R"(monitors={"floor":{"type":"force","on":"bottom","about":[0,1]},"in":{"type":"flow_rate","on":"left"},
              "out":{"type":"flow_rate","on":"right"},"line":{"type":"line_sample","from":[1,0],"to":[1,2],"points":5}})"},
      GENERATE(1, 2));
  CHECK(distance({results.last("floor.x"), results.last("floor.y"), results.last("floor.torque")},
                 {8, -16, 8 - 32.0 / 3}) < 1e-9);
  CHECK(distance({results.last("in.value"), results.last("out.value")}, {-2.0 / 3, 2.0 / 3}) <
        1e-11);
  CHECK(distance({results.last("line.u_1"), results.last("line.p_2"), results.last("line.u_3")},
                 {1, 8, NAN}) < 1e-9);
}

TEST_CASE("the summary has each column's statistics over the window") {
  const Results results = run("collapsible_channel",
                              coarse_channel + Words{"mesh.cells_along=[1,2,1]", "time.steps=400",
                                                     R"(statistics={"from":0.9})"});
  const auto statistic = [&](const std::string& name) {
    return results.summary("/statistics/wall.y/" + name);
  };
  CHECK(distance({statistic("minimum"), statistic("maximum"), statistic("mean")}, {0.99, 1.01, 1}) <
        1e-12);
  CHECK(std::abs(statistic("frequency") * 0.45 - 1) < 1e-4);
  CHECK(results.summary_text("/statistics/wall.x/frequency") == "null");
}

TEST_CASE("force and torque are exact up to a periodic seam", "[ranks]") {
  // On the floor: a shear of 4, and a pressure of 1.5. The cells at the seam differ in length.
  const Results results = run(
      "poiseuille",
      {"mesh.grading=[\"s < 0.5 ? s*(0.5 + s) : s\", 1]",
       R"(monitors={"all":{"type":"force","on":"bottom"},"first":{"type":"force","on":{"where":"y < 1e-9 && x < 1"}},
              "second":{"type":"force","on":{"where":"y < 1e-9 && x > 1"}}})"},
      GENERATE(1, 2));
  const auto found = [&](const std::string& name) {
    return std::vector{results.last(name + ".x"), results.last(name + ".y"),
                       results.last(name + ".torque")};
  };
  CHECK(distance(found("all"), {8, -3, -3}) < 1e-9);
  CHECK(distance(found("first"), {4, -1.5, -0.75}) < 1e-9);
  CHECK(distance(found("second"), {4, -1.5, -2.25}) < 1e-9);
}

TEST_CASE("a line_sample is warned of only if it misses the domain altogether") {
  const auto sampled_from = [](const std::string& point) {
    return run("poiseuille", {R"(monitors.line={"type":"line_sample","to":[1,3]})",
                              "monitors.line.from=" + point});
  };
  CHECK(sampled_from("[1,2]").says("outside the domain"));
  CHECK_FALSE(sampled_from("[1,0.5]").says("outside the domain"));
}
