#include <cmath>
#include <memory>
#include <string>

#include "testing.hpp"

TEST_CASE("fields live on their regions, and two elements can share one", "[ranks]") {
  const int ranks = GENERATE(1, 3);
  const Words changes = GENERATE(
      Words{}, Words{"elements.flow.type=crouzeix_raviart"},
      Words{R"(refine=[{"where":"y > 1 && x < 1","levels":2},{"where":"y < 1 && x > 1.5"}])"});
  const Results results = run("two_layers", changes, ranks);
  INFO(results.output);
  for (const char* name : {"error.velocity_l2", "error.pressure_l2", "error.T_l2"})
    CHECK(results.last(name) < 1e-9);
  CHECK(std::abs(results.last("border.p") - 4) < 1e-9);  // The mean over the fluid is zero.
  CHECK(std::isnan(results.last("above.u")));
  CHECK(std::abs(results.last("above.T") - 3.5) < 1e-10);
  CHECK(std::abs(results.last("out.value") - 2.0 / 3) < 1e-10);
  CHECK(std::abs(results.last("drag.x") - 8) < 1e-9);
  CHECK_FALSE(results.says("warning"));
}

TEST_CASE("a case with regions adapts, is resumed, and has the right Jacobian", "[ranks]") {
  const Words changes{R"(time={"type":"bdf","dt":0.1,"steps":4})",
                      R"(adapt={"type":"z2","max_level":2})", "output=null"};
  const auto folder = std::make_shared<Scratch>();
  run("two_layers", changes + Words{"time.steps=2"}, 2, folder);
  const Results resumed = run("two_layers", changes + Words{"--resume"}, 1, folder);
  CHECK(resumed.summary("/cells") > 16);
  CHECK(distance(resumed.trace, run("two_layers", changes).trace) < 1e-7);
  CHECK(check_jacobian("two_layers").status == 0);
}

TEST_CASE("cells in no region are left out, as if they were not drawn") {
  const Results results = run("mistakes/solid_region", {"elements.flow.region=fluid"});
  CHECK(results.says("are left out"));
  CHECK_FALSE(results.says("warning"));
  CHECK(std::abs(results.last("drag.x") / run("mistakes/geo_unnamed_surface").last("drag.x") - 1) <
        1e-8);
}

TEST_CASE("mistakes with regions are pointed out") {
  const auto says = [](const Words& changes, const std::string& text) {
    const Results results = attempt("two_layers", changes);
    INFO(results.output);
    CHECK(results.says(text));
  };
  says({"elements.flow.region=fluid"}, R"(unknown region "fluid")");
  says({"elements.flow.region.where=y < 0"}, "chooses no cell");
  says({"elements.upper.region.where=y > 0.5"}, "overlaps");
  says({"elements.upper.region=null"}, "clashes");
  says({"boundary_conditions.0.on=top"}, R"(no face of the region in which "velocity" exists)");
  says({R"(boundary_conditions.0.on=["left","right","bottom"])"},
       R"("velocity" has no condition on 4 faces with no name)");
  says(test_plugin("thinning") + Words{R"(elements.extra={"type":"thinning"})"},
       "takes every field to be on every cell");
  says({"elements.upper=null", R"(node_update={"type":"macro_element"})"}, "has left cells out");
}

TEST_CASE("fields keep their values on a border of regions that is also one of ranks", "[ranks]") {
  // The mesh is cut between the ranks at x = 1. Each field is uniform, and so stays as it is.
  const Words changes{
      R"(mesh={"type":"rectangle","size":[2,1],"cells":[4,2]})",
      R"(elements={"a":{"type":"heat","field":"A","region":{"where":"x < 1"}},"b":{"type":"heat","field":"B","region":{"where":"x > 1"}}})",
      "boundary_conditions=[]",
      R"(initial={"A":2,"B":3})",
      R"(time={"type":"bdf","dt":0.1,"steps":1})",
      R"(monitors={"left":{"type":"probe","at":[0.9,0.5]},"right":{"type":"probe","at":[1.1,0.5]}})"};
  const auto folder = std::make_shared<Scratch>();
  for (const Words& more : {Words{}, Words{"--resume", "time.steps=2"}}) {
    const Results results = run("two_layers", changes + more, 2, folder);
    CHECK(std::abs(results.last("left.A") - 2) < 1e-10);
    CHECK(std::abs(results.last("right.B") - 3) < 1e-10);
  }
}
