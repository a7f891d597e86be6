#include <cmath>

#include "testing.hpp"

namespace {

Trace read_back(const Results& results, const Words& exact = {}) {
  const Exit reader = execute(Words{"/usr/bin/python3", source("plugins/writers/vtk/read_back.py"),
                                    results.file("fields.pvd")} +
                              exact);
  INFO(reader.output);
  REQUIRE(reader.status == 0);
  return read_csv(results.folder->write("read.csv", reader.output));
}

const std::string vtk = R"(output=[{"type":"vtk"}])";

}  // namespace

TEST_CASE("VTK reads back the fields with the right node order", "[ranks]") {
  const int ranks = GENERATE(1, 2);
  const Trace read = read_back(run("poiseuille", {EACH_FLOW_ELEMENT, vtk}, ranks),
                               {"4*y*(1-y)", "0", "1.5-3*y", "8*y-4"});
  CHECK(read.column("cells")[0] == 12);
  CHECK(std::abs(read.column("area")[0] - 2) < 1e-12);
  CHECK(read.column("error")[0] < 1e-9);
}

TEST_CASE("VTK reads back hexahedra and tetrahedra with their volume", "[ranks]") {
  const auto [shape, element] =
      GENERATE(std::pair{"hexahedra", "taylor_hood"}, std::pair{"hexahedra", "crouzeix_raviart"},
               std::pair{"tetrahedra", "taylor_hood"});
  const Results results = run(
      "quadratic_3d",
      {fmt::format(R"(mesh={{"type":"box","size":[1,2,3],"cells":[2,3,2],"shape":"{}"}})", shape),
       "refine=null", fmt::format("elements.flow.type={}", element), vtk},
      2);
  const Trace read =
      read_back(results, {"y*y + z*z", "z*z + x*x", "4*(x + y + z) - 12", "2*y - 2*z"});
  CHECK(std::abs(read.column("volume")[0] - 6) < 1e-10);
  CHECK(read.column("error")[0] < 1e-9);
}

TEST_CASE("VTK output keeps a discontinuous pressure's jumps") {
  CHECK(
      read_back(run("kovasznay", {vtk, "elements.flow.type=crouzeix_raviart"})).column("jump")[0] >
      1e-3);
}

TEST_CASE("a VTK series has the first, every nth and the last state") {
  const Trace read = read_back(run("rayleigh_channel", {R"(output=[{"type":"vtk","every":30}])"}));
  CHECK(read.column("frames")[0] == 4);
  CHECK(read.column("time")[0] == 2);
}

TEST_CASE("a sweep that goes up and back gives each frame a time of its own") {
  const auto series = [](const std::string& values) {
    const Results results =
        run("poiseuille",
            {"parameters.G=1", R"(elements.flow.body_force=["G",0])", R"(output=[{"type":"vtk"}])",
             R"(sweep={"parameter":"G","values":)" + values + '}'});
    return read_file(results.file("fields.pvd"));
  };
  CHECK_THAT(series("[5,7]"), Catch::Matchers::Matches(R"([^]*timestep="5"[^]*timestep="7"[^]*)"));
  CHECK_THAT(series("[5,7,5]"),
             Catch::Matchers::Matches(R"([^]*timestep="0"[^]*timestep="1"[^]*timestep="2"[^]*)"));
}
