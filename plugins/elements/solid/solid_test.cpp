#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "testing.hpp"

namespace {

/// The flag alone, under its own weight.
const Words hanging_flag{
    "elements.flow=null", "node_update=null", "monitors.load=null",
    "elements.flag.body_force=[0,-2000]",
    R"(boundary_conditions=[{"type":"dirichlet","on":"root","displacement":[0,0]}])"};

bool is_near(double found, double expected, double fraction) {
  UNSCOPED_INFO(found << " against " << expected);
  return std::abs(found / expected - 1) < fraction;
}

/// When a column peaks, by a parabola through its three highest rows.
double time_of_peak(const Results& results, const std::string& name) {
  const std::vector<double> values = results[name];
  const std::vector<double> times = results["time"];
  const std::size_t top = std::ranges::max_element(values) - values.begin();
  const double before = values.at(top - 1) - values[top];
  const double after = values.at(top + 1) - values[top];
  return times[top] + (times[1] - times[0]) * (before - after) / (2 * (before + after));
}

void check_swing(const Results& results, double amplitude, double frequency) {
  const auto statistic = [&](const std::string& name) {
    return results.summary("/statistics/tip.dy/" + name);
  };
  CHECK(is_near((statistic("maximum") - statistic("minimum")) / 2, amplitude, 0.03));
  CHECK(is_near(statistic("frequency"), frequency, 0.03));
}

/// A short stretch of the elastic tube, under a load that moves its wall by several percent.
const Words short_tube{"mesh.size=[4,1.02]",
                       "mesh.cells=[4,8]",
                       "elements.flow.viscosity=0.05",
                       "time.end=1.5",
                       "time.dt=0.25",
                       "boundary_conditions.0.pressure=0.1*sin(t)",
                       "monitors.far=null",
                       "monitors.near.at=[1.1,0.3]",
                       R"(monitors.wall={"type":"mesh_point","at":[1,1]})"};

}  // namespace

TEST_CASE("a thick tube under pressure widens as Lame found, and does not lock") {
  const double ratio = GENERATE(0.3, 0.4999, 0.5);
  const std::string law = GENERATE("st_venant_kirchhoff", "neo_hookean");
  const Results results =
      run("thick_tube", {fmt::format("elements.wall.material.poisson_ratio={}", ratio),
                         "elements.wall.material.type=" + law});
  CHECK(is_near(results.last("inner.dy"), (1 + ratio) * 1000 / 2e11 * 0.01 / 3 * (5 - 2 * ratio),
                1e-5));
}

TEST_CASE("a cube of each material is stretched by half under the exact stress") {
  const double strain = 1.5 * 1.5 - 1;
  const auto [material, stress] = GENERATE_COPY(
      std::pair{R"({"type":"neo_hookean","shear_modulus":2,"poisson_ratio":0.5})",
                2 * (2.25 - 1 / 1.5)},
      std::pair{R"({"type":"mooney_rivlin","c1":1,"c2":0.4})",
                2 * (1 + 0.4 / 1.5) * (2.25 - 1 / 1.5)},
      std::pair{R"({"type":"st_venant_kirchhoff","youngs_modulus":3,"poisson_ratio":0.2})",
                1.5 * 3 * strain / 2 / (1 - 0.2 * strain)});
  const Words cube{"coordinates=3d",
                   R"(mesh={"type":"box","cells":[2,1,1]})",
                   std::string("elements.wall.material=") + material,
                   R"(boundary_conditions.0.on=["left","bottom","back"])",
                   "boundary_conditions.1.on=right",
                   fmt::format("boundary_conditions.1.value={}", -stress),
                   "monitors.inner.at=[1,1,1]"};
  CHECK(std::abs(run("thick_tube", cube).last("inner.x") - 1.5) < 1e-9);
  const Exit result = check_jacobian("thick_tube", cube);
  INFO(result.output);
  CHECK(result.status == 0);
}

TEST_CASE("the flag bends under its weight as Turek and Hron found (CSM1)") {
  const Results results = run("flag", hanging_flag);
  CHECK(is_near(results.last("tip.dx"), -7.18767e-3, 0.002));
  CHECK(is_near(results.last("tip.dy"), -66.1023e-3, 0.002));
}

TEST_CASE("the flag swings as Turek and Hron found (CSM3)", "[slow]") {
  check_swing(run("flag", hanging_flag +
                              Words{"refine=null", R"(time={"type":"bdf","dt":0.005,"end":10})"}),
              65.160e-3, 1.0995);
}

TEST_CASE("the light flag flutters as Turek and Hron found (FSI3)", "[slow]") {
  check_swing(run("long/fluttering_flag"), 34.99e-3, 5.46);
}

TEST_CASE("the heavy flag flutters as Turek and Hron found (FSI2)", "[slow]") {
  const Scratch folder;
  const std::string mesh =
      folder.write("coarser.geo", "near = 0.016; far = 0.08;\nInclude \"" +
                                      source("cases/meshes/flag.geo") + "\";\n");
  check_swing(
      run("long/fluttering_flag",
          {"mesh.file=" + mesh, R"(parameters={"U":1,"solid_density":10000,"shear_modulus":0.5e6})",
           "time.dt=0.01", "time.end=15", "statistics.from=12"}),
      81.6e-3, 1.93);
}

TEST_CASE("a pulse runs along a thin tube at its theoretical speed") {
  const Words shell{
      R"(geometry={"wall":{"type":"line","from":[0,1],"to":[120,1]}})",
      R"j(mesh={"type":"rectangle","size":[120,1],"cells":[40,7],"grading":[1,"1 - (1 - s)^2.5"],"curves":[{"on":"top","curve":"wall"}]})j",
      "elements.flow.region=null", R"(boundary_conditions.2={"type":"no_slip","on":"top"})",
      R"(elements.wall={"type":"kirchhoff_love_beam","curve":"wall","cells":40,"thickness":0.02,"poisson_ratio":0,"fluid_load":{"from":"flow","scale":0.01}})"};
  const Results results = run("elastic_tube", GENERATE_COPY(Words{}, shell));
  CHECK(is_near(42 / (time_of_peak(results, "far.p") - time_of_peak(results, "near.p")), 1, 0.02));
}

TEST_CASE("a clamped thin tube under pressure has the exact bending layer") {
  const Results results = run(
      "thick_tube",
      {"mesh=null", "boundary_conditions=null",
       R"(geometry={"wall":{"type":"line","from":[0,1],"to":[10,1]}})",
       R"(elements={"wall":{"type":"kirchhoff_love_beam","curve":"wall","cells":200,"thickness":0.01,"poisson_ratio":0.3,"ends":"clamped","external_pressure":-1e-8}})",
       R"(monitors={"layer":{"type":"curve_point","curve":"wall","s":0.1},"middle":{"type":"curve_point","curve":"wall","s":5}})"});
  const double along = 0.1 * std::pow(3 * (1 - 0.09) / 1e-4, 0.25);
  CHECK(is_near(results.last("middle.y") - 1, 1e-6, 0.003));
  CHECK(is_near((results.last("layer.y") - 1) / (results.last("middle.y") - 1),
                1 - std::exp(-along) * (std::cos(along) + std::sin(along)), 0.002));
}

TEST_CASE("the Jacobian of a fluid and a solid is right") {
  const Words changes = GENERATE(
      Words{}, Words{"coordinates=plane", R"(boundary_conditions.3={"type":"slip","on":"bottom"})"},
      Words{
          R"(boundary_conditions.0={"type":"inflow","on":"left","flow_rate":"t"})",
          R"(boundary_conditions.1={"type":"windkessel","on":"right","compliance":1,"distal":2})"},
      Words{R"(boundary_conditions.0={"type":"dirichlet","on":"left","velocity":["1 - y^2",0]})",
            R"(refine=[{"where":"x < 1 && y < 1 && y > 0.99"}])",
            "elements.wall.material.poisson_ratio=0.49"});
  const Exit result = check_jacobian("elastic_tube", short_tube + changes, 1);
  INFO(result.output);
  CHECK(result.status == 0);
}

TEST_CASE("a fluid and a solid adapt and resume alike on any ranks", "[ranks]") {
  const Words changes =
      short_tube + Words{R"(adapt={"type":"z2","max_level":1,"refine_above":0.01})"};
  const auto folder = std::make_shared<Scratch>();
  run("elastic_tube", changes + Words{"time.end=0.75"}, 3, folder);
  const Results resumed = run("elastic_tube", changes + Words{"--resume"}, 2, folder);
  const Results whole = run("elastic_tube", changes);
  CHECK(whole.summary("/cells") > 32);
  CHECK(whole.last("wall.dy") > 0.01);
  CHECK(distance(resumed.trace, whole.trace) < 1e-8);
}

TEST_CASE("a fluid and a solid give the same answer in any units") {
  // Lengths are divided by 1000, times by 100, and densities multiplied by 1000.
  const Results small =
      run("elastic_tube",
          short_tube + Words{"mesh.size=[4e-3,1.02e-3]", "elements.flow.region.where=y < 1e-3",
                             "elements.wall.region.where=y > 1e-3", "elements.flow.density=1000",
                             "elements.wall.density=500", "elements.flow.viscosity=0.005",
                             "elements.wall.material.youngs_modulus=910",
                             "boundary_conditions.0.pressure=sin(100*t)", "time.end=0.015",
                             "time.dt=0.0025", "monitors.near.at=[1e-3,0]",
                             "monitors.wall.at=[1e-3,1e-3]"});
  CHECK(
      is_near(1000 * small.last("wall.dy"), run("elastic_tube", short_tube).last("wall.dy"), 1e-7));
}

TEST_CASE("a beam on a mesh of triangles approaches the collapsible channel's trace") {
  const Scratch folder;
  const std::string script = folder.write("channel.geo", R"(
xs[] = {0, 5, 15, 25};
For i In {0:3}
  Point(1 + i) = {xs[i], 1, 0, 0.25};
EndFor
Point(5) = {25, 0, 0, 0.25}; Point(6) = {0, 0, 0, 0.25};
For i In {1:6}
  Line(i) = {i, i%6 + 1};
EndFor
Curve Loop(1) = {1:6}; Plane Surface(1) = {1}; Physical Surface("fluid") = {1};
Physical Curve("top_upstream") = {1}; Physical Curve("wall") = {2}; Physical Curve("top_downstream") = {3};
Physical Curve("outlet") = {4}; Physical Curve("bottom") = {5}; Physical Curve("inlet") = {6};
)");
  const Results results =
      run("fsi_collapsible_channel",
          {fmt::format(
               R"(mesh={{"type":"gmsh","file":"{}","curves":[{{"on":"wall","curve":"wall"}}]}})",
               script),
           "node_update.type=elastic", "elements.flow.type=taylor_hood", R"(refine=[{"levels":1}])",
           "time.steps=20"});
  CHECK(std::abs(results.last("wall.y") - 0.771599555) < 1e-3);
  CHECK(std::abs(results.last("outlet.u") - 1.321927399) < 1e-2);
}

TEST_CASE("mistakes with solids are pointed out") {
  CHECK(
      attempt("elastic_tube", {"node_update=null"}).says(R"("node_update": {"type": "elastic"})"));
  CHECK(attempt("elastic_tube",
                {R"(boundary_conditions.0={"type":"pressure","on":"left","value":1})"})
            .says("Give one condition for each"));
  CHECK(attempt("thick_tube",
                {R"(boundary_conditions.1={"type":"dirichlet","on":"top","solid_velocity":[0,1]})"})
            .says("cannot be fixed"));
  CHECK(attempt("thick_tube", {"monitors.inner.at=[0,0]"}).says("outside the mesh"));
}

TEST_CASE("a steady fluid that a solid encloses keeps its volume") {
  // The layer cannot move, so the fluid takes all of the pressure on it.
  const Results results = run(
      "elastic_tube",
      {"coordinates=plane", "time=null", R"(mesh={"type":"rectangle","size":[1,2],"cells":[2,4]})",
       R"(monitors={"fluid":{"type":"probe","at":[0.4,0.4]}})",
       R"(boundary_conditions=[{"type":"slip","on":["left","right"]},{"type":"no_slip","on":"bottom"},{"type":"pressure","on":"top","value":3}])"});
  CHECK(std::abs(results.last("fluid.p") - 3) < 1e-9);
}
