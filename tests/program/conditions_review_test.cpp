// Boundary conditions that do not do what their author meant.

#include <cmath>
#include <filesystem>

#include "testing.hpp"

namespace {

const std::string periodic = R"(mesh.periodic=[["left","right"]])";
const std::string discontinuous = "elements.flow.type=crouzeix_raviart";

std::string added(const std::string& condition) { return "boundary_conditions.3=" + condition; }

}  // namespace

TEST_CASE("no shipped case gets a warning") {
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source("cases"))) {
    if (entry.path().extension() != ".json") continue;
    const Exit result = execute(runner({"check", entry.path()}));
    INFO(result.output);
    CHECK(result.status == 0);
    CHECK_FALSE(result.says("warning"));
  }
}

TEST_CASE("a fixed pressure is refused where it would drive the flow, and warned of elsewhere") {
  const Results driven = attempt("mistakes/pressure_dirichlet");
  CHECK(driven.status == 2);
  CHECK(driven.says(R"({"type": "outflow")"));
  CHECK(attempt("channel",
                {R"(boundary_conditions.2={"type":"dirichlet","on":"right","pressure":100})"})
            .status == 2);

  // Poiseuille flow has this pressure there anyway.
  const Results harmless = run(
      "channel",
      {R"(boundary_conditions.2={"type":"dirichlet","on":"right","velocity":[null,0],"pressure":0})"});
  CHECK(harmless.says("takes the place of equations of mass"));
  CHECK(std::abs(harmless.last("out.value") - 1) < 1e-10);
}

TEST_CASE("a pressure drop across periodic boundaries needs a pressure that can jump", "[ranks]") {
  const int ranks = GENERATE(1, 3);
  const Results continuous = attempt("mistakes/periodic_pressure_drop", {}, ranks);
  CHECK(continuous.status == 2);
  CHECK(continuous.says("body_force"));
  const Results right = run("mistakes/periodic_pressure_drop", {discontinuous}, ranks);
  CHECK(std::abs(right.last("out.value") - 1) < 1e-9);
  CHECK_FALSE(right.says("warning"));
}

TEST_CASE("conditions on boundaries that the mesh file makes periodic get a warning") {
  const Scratch folder;
  const std::string geo =
      folder.write("periodic.geo", read_file(source("tests/cases/mistakes/channel.geo")) +
                                       "Periodic Curve{2} = {-4} Translate{4, 0, 0};\n");
  const Words changes{"mesh.file=" + geo, "time=null", "elements.flow.Re=1"};
  CHECK(attempt("mistakes/pressure_driven_startup", changes)
            .says("set mesh.follow_periodic to false"));
  const Results open =
      run("mistakes/pressure_driven_startup", changes + Words{"mesh.follow_periodic=false"});
  CHECK(std::abs(open.last("out.value") - 1) < 1e-9);
}

TEST_CASE("what a thin wall cannot do is warned of") {
  const Results results =
      run("mistakes/thin_wall_leak",
          {"boundary_conditions.1.type=slip", R"(monitors.shear={"type":"wall_shear","on":"gate"})",
           R"(boundary_conditions.3={"type":"no_slip","on":"walls"})"});
  CHECK(results.says("cannot slip past each other"));
  CHECK(results.says("one side only"));
}

TEST_CASE("a thin wall does not leak, with either element", "[ranks]") {
  const Words refined{R"(refine=[{"levels":1}])"};
  const auto [changes, ranks] = GENERATE_COPY(std::pair{Words{discontinuous}, 1},
                                              std::pair{Words{}, 1}, std::pair{refined, 3});
  const Results tight = run("mistakes/thin_wall_leak", changes, ranks);
  CHECK_FALSE(tight.says("warning"));
  CHECK(std::abs(tight.last("out.value")) < 1e-9);
  CHECK(std::abs(tight.last("load.x") - 48) < 1e-6);
}

TEST_CASE("a curve that is tied to no boundary gets a warning") {
  CHECK(run("mistakes/untied_curve").says("this curve moves, but is tied to no boundary"));
  const Words tie{R"(mesh.curves=[{"on":"left","curve":"p"}])", "time.dt=0.01"};
  const Results tied = run("mistakes/untied_curve", tie);
  CHECK_FALSE(tied.says("warning"));
  CHECK(std::abs(tied.last("out.value") - 0.5 * std::sin(1)) < 1e-4);
  CHECK(
      run("mistakes/untied_curve",
          tie + Words{R"(boundary_conditions.2={"type":"dirichlet","on":"left","velocity":[0,0]})"})
          .says("fluid passes through the wall"));
}

TEST_CASE("conditions that contradict each other get a warning", "[ranks]") {
  const auto [changes, phrase] = GENERATE(table<Words, std::string>({
      {{added(R"({"type":"no_slip","on":"all"})")},
       R"(0 (dirichlet): on "left" this has no effect)"},
      {{added(R"({"type":"no_slip","on":{"where":"x < 3.99"}})")}, "0 (dirichlet): on"},
      {{added(R"({"type":"dirichlet","on":"top","velocity":[1,0]})")}, R"(1 (no_slip): on "top")"},
      {{added(R"({"type":"outflow","on":"right","pressure":3})")}, "2 (outflow): on"},
      {{R"(boundary_conditions.1.type=slip)", added(R"({"type":"no_slip","on":"top"})")},
       "1 (slip): on"},
      {{R"(boundary_conditions.0={"type":"traction","on":"left","value":[48,0]})",
        added(R"({"type":"slip","on":"left"})")},
       "0 (traction): on"},
      {{added(R"({"type":"dirichlet","on":"top","velocity":[null,0]})")},
       R"(3 (dirichlet): on "top")"},
      {{R"(boundary_conditions=[{"type":"slip","on":"all"},{"type":"outflow","on":"right"}])"},
       "1 (outflow): on"},
      {{R"(boundary_conditions.2={"type":"traction","on":"right","value":[1,0]})",
        added(R"({"type":"traction","on":"right","value":[0,0]})")},
       "does not replace it"},
      {{periodic, discontinuous}, R"(2 (outflow): on "right" this has no effect)"},
      {{periodic, discontinuous,
        R"(boundary_conditions.2={"type":"dirichlet","on":"right","velocity":[1,0]})"},
       "from the other side of a periodic"},
      {{periodic,
        R"(boundary_conditions.0={"type":"dirichlet","on":["left","right"],"velocity":[null,"x"]})"},
       "Their mean is used"},
      {{R"(boundary_conditions=[{"type":"no_slip","on":"all"},{"type":"fix_pressure","at":[1,0.5]},
           {"type":"fix_pressure","at":[2,0.5],"value":1}])"},
       "a later condition sets the level"},
  }));
  const Results results = attempt("channel", changes, changes.size() > 1 ? 2 : 1);
  INFO(results.output);
  CHECK(results.says(phrase));
}

TEST_CASE("a general condition and then a special one get no warning") {
  const Results results = run("channel", {R"j(boundary_conditions=[{"type":"no_slip","on":"all"},
      {"type":"dirichlet","on":["left","right"],"velocity":["6*y*(1 - y)",0]}])j"});
  CHECK_FALSE(results.says("warning"));
  CHECK_FALSE(
      run("channel", {added(R"({"type":"dirichlet","on":{"where":"y < 1e-9 && x > 1 && x < 2"},
      "velocity":[0,0.1]})")})
          .says("warning"));
}

TEST_CASE("an inflow that blows up at an open boundary is named, and so is the cost of backflow") {
  const Results failed = attempt("mistakes/pressure_driven_startup");
  CHECK(failed.status == 3);
  CHECK(failed.says(R"(Fluid enters through "inlet")"));
  CHECK_FALSE(failed.says("Try a shorter"));
  const Words steady{"time=null", "elements.flow.Re=10"};
  CHECK(run("mistakes/pressure_driven_startup", steady + Words{"boundary_conditions.0.backflow=1"})
            .says("cuts the flow"));
  CHECK_FALSE(
      run("mistakes/pressure_driven_startup", steady + Words{"boundary_conditions.1.backflow=1"})
          .says("warning"));
}
