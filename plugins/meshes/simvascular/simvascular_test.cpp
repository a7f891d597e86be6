#include <cmath>
#include <string>

#include "testing.hpp"

TEST_CASE("a SimVascular folder gives its volume and its caps, and a damaged file is named",
          "[ranks]") {
  const Scratch folder;
  REQUIRE(execute({"/usr/bin/python3", source("plugins/meshes/simvascular/write_box.py"),
                   folder / "box"})
              .status == 0);
  const Words changes{
      R"(mesh={"type":"simvascular","scale":2,"file":")" + (folder / "box") + "\"}", "refine=null",
      R"(boundary_conditions=[{"type":"inflow","on":"inlet","flow_rate":3},{"type":"no_slip","on":"wall"},{"type":"windkessel","on":"outlet","resistance":5}])",
      R"(monitors={"all":{"type":"mean"},"cap":{"type":"mean","on":"outlet"}})"};
  const Results results = run("quadratic_3d", changes, 2);
  CHECK(std::abs(results.last("all.size") - 16) < 1e-10);
  CHECK(std::abs(results.last("cap.size") - 4) < 1e-10);
  CHECK(std::abs(results.last("cap.u") - 0.75) < 1e-10);

  const std::string name = "box/mesh-surfaces/outlet.vtp";
  const std::string whole = read_file(folder / name);
  folder.write(name, whole.substr(0, whole.size() / 2));
  const Results damaged = attempt("quadratic_3d", changes);
  CHECK(damaged.status == 2);
  CHECK(damaged.says("outlet.vtp"));
}
