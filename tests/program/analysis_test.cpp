#include <cmath>
#include <string>

#include "testing.hpp"

TEST_CASE("a stranger's analysis drives a problem", "[ranks]") {
  const Results own = run(
      "cylinder",
      test_plugin("own_analysis") + Words{"refine=null", R"(analysis={"type":"own_analysis"})"}, 2);
  CHECK(own.last("newton.residual") < 1e-10);
  CHECK(std::abs(own.last("coefficient.x") -
                 run("cylinder", {"refine=null"}).last("coefficient.x")) < 1e-7);
}

TEST_CASE("a sweep reads its mesh once, and builds one pattern") {
  // Gmsh adds a line to this file whenever it reads the script.
  const Scratch folder;
  const std::string script =
      folder.write("square.geo", "Printf(\"read\") >> \"" + folder / "count" + R"(";
SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Physical Surface(1) = {1}; Physical Curve(2) = {1:4};
)");
  const Words changes{R"(mesh={"type":"gmsh","file":")" + script + "\"}", "analysis=null",
                      "expect=null"};
  run("bratu", changes);
  const std::size_t once = read_file(folder / "count").size();
  const Results swept =
      run("bratu", changes + Words{R"(sweep={"parameter":"lambda","values":[1,2,3]})"});
  CHECK(once > 0);
  CHECK(read_file(folder / "count").size() == 2 * once);
  CHECK(swept.summary("/solver/patterns") == 1);
}

TEST_CASE("a run takes its start from another, on another mesh", "[ranks]") {
  // Both meshes hold Poiseuille's flow exactly.
  const Results first = run("poiseuille", {}, 2);
  const Words from{R"(initial={"from":{"results":")" + first.file("") + "\"}}",
                   R"(time={"type":"bdf","dt":0.1,"steps":1})",
                   R"(monitors={"inside":{"type":"probe","at":[0.37,0.41]}})", "mesh.cells=[7,5]",
                   "elements.flow.type=crouzeix_raviart"};
  const Results second = run("poiseuille", from, 3);
  CHECK(second["inside.u"][0] > 0.1);
  CHECK(std::abs(second["inside.u"][0] - second["inside.u"][1]) < 1e-10);
  CHECK(attempt("poiseuille", from + Words{"mesh.size=[40,1]"}).says("lies outside that run's"));
  CHECK(attempt("poiseuille", from + Words{"initial.from.results=/nowhere"})
            .says("has no checkpoint"));
}

TEST_CASE("a run with a solid goes on from another as if it had not stopped") {
  const double whole = run("elastic_tube", {"time.end=34"}).last("near.p");
  const Results first = run("elastic_tube", {"time.end=30"});
  const Results second =
      run("elastic_tube", {"time.start=30", "time.end=34",
                           R"(initial={"from":{"results":")" + first.file("") + "\"}}"});
  CHECK(std::abs(second.last("near.p") / whole - 1) < 1e-6);
}
