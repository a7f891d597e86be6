#include <cmath>
#include <memory>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "testing.hpp"

namespace {

#define EACH_CELL_SHAPE GENERATE(as<std::string>(), "mesh.shape=hexahedra", "mesh.shape=tetrahedra")

const std::string wobbling =
    R"(node_update={"type":"prescribed","displacement":["wobble","-wobble","wobble"]})";

void check_duct(int size, int ranks) {
  const Results results = run("long/duct_3d", {fmt::format("parameters.N={}", size)}, ranks);
  const Trace expected = reference(fmt::format("duct_{}", size));
  for (const auto& [ours, theirs] : {std::pair{"inlet.u", "u_in"},
                                     {"outlet.u", "u_out"},
                                     {"inside.u", "u_probe"},
                                     {"inside.v", "v_probe"},
                                     {"inside.w", "w_probe"}})
    CHECK(distance(results[ours], expected.column(theirs)) < 1e-7);
  CHECK(distance(results["inside.p"], expected.column("p_probe")) <
        1e-7 * peak(expected.column("p_probe")));
}

void check_cavity(int size, int ranks) {
  const Results results = run("long/cavity_3d", {fmt::format("parameters.N={}", size)}, ranks);
  std::vector<double> found;
  for (const char* name : {"a.u", "a.v", "a.w", "b.u", "b.v", "b.w"})
    found.push_back(results.last(name));
  found.push_back(results.last("a.p") - results.last("b.p"));
  CHECK(distance(found, reference(fmt::format("cavity_{}", size)).rows[0]) < 1e-7);
}

}  // namespace

TEST_CASE("Poisson's equation has order 3 on hexahedra and on tetrahedra", "[ranks]") {
  const std::string shape = EACH_CELL_SHAPE;
  const int ranks = GENERATE(1, 3);
  const double coarse = run("poisson_3d", {shape}, ranks).last("error.u_l2");
  CHECK(std::abs(
            order(coarse, run("poisson_3d", {shape, "parameters.N=6"}, ranks).last("error.u_l2")) -
            3) < 0.1);
}

TEST_CASE("refined tetrahedra, each turned at random, keep the order", "[ranks]") {
  const auto error = [](int levels) {
    return run("poisson_3d",
               test_plugin("turned_box") +
                   Words{
                       R"(mesh={"type":"turned_box","seed":1,"box":{"type":"box","cells":[1,1,1],"shape":"tetrahedra"}})",
                       fmt::format(R"(refine=[{{"levels":{}}}])", levels)},
               2)
        .last("error.u_l2");
  };
  CHECK(std::abs(order(error(2), error(3)) - 3) < 0.15);
}

TEST_CASE("the duct and the cavity agree with FEniCSx", "[ranks]") {
  check_duct(4, 1);
  check_cavity(8, 3);
}

TEST_CASE("the finer duct and cavity agree with FEniCSx, on any ranks", "[slow]") {
  const int ranks = GENERATE(1, 2, 3);
  check_duct(8, ranks);
  check_cavity(16, ranks);
}

TEST_CASE("quadratic flows are exact on randomly refined and turned hexahedra", "[ranks]") {
  const int seed = GENERATE(1, 2, 3);
  Words changes = test_plugin("turned_box") + Words{fmt::format("parameters.seed={}", seed)};
  if (seed == 2) changes.emplace_back("elements.flow.type=crouzeix_raviart");
  const Words periodic{R"(mesh.periodic=[["left","right"],["back","front"]])",
                       "mesh.box.cells=[1,2,2]",
                       R"(definitions={"U":"y^2","V":0,"W":"y - y^2","P":"y"})",
                       "elements.flow.body_force=[-2,1,2]"};
  for (const Words& all : {changes, changes + periodic}) {
    const Results results = run("quadratic_3d", all, seed);
    CHECK(results.summary("/cells") > 20);
    CHECK(results.last("error.velocity_l2") < 1e-10);
    CHECK(results.last("error.pressure_l2") < 1e-9);
  }
}

TEST_CASE("Ethier and Steinman's flow converges at full order in space and in time") {
  const Words changes = Words{EACH_CELL_SHAPE} + GENERATE(Words{}, Words{wobbling});
  CAPTURE(changes);
  const Results coarse = run("ethier_steinman", changes + Words{"parameters.N=3"});
  const Results fine = run("ethier_steinman", changes + Words{"parameters.N=6"});
  CHECK(order(coarse.last("error.velocity_l2"), fine.last("error.velocity_l2")) > 2.85);
  CHECK(order(coarse.last("error.pressure_l2"), fine.last("error.pressure_l2")) > 1.85);
  std::vector<double> values;
  for (const char* dt : {"time.dt=0.05", "time.dt=0.025", "time.dt=0.0125"})
    values.push_back(run("ethier_steinman", changes + Words{"time.end=0.8", dt}).last("point.u"));
  CHECK(std::abs(order(std::abs(values[0] - values[1]), std::abs(values[1] - values[2])) - 2) <
        0.15);
}

TEST_CASE("the Jacobian is right in 3D") {
  const Words changes = GENERATE(Words{}, Words{"mesh.shape=tetrahedra"},
                                 Words{"elements.flow.type=crouzeix_raviart"});
  const Exit result = check_jacobian(
      "ethier_steinman",
      changes +
          Words{
              wobbling,
              R"(boundary_conditions=[{"type":"slip","on":["left","top","back"]},{"type":"outflow","on":"right"}])"});
  INFO(result.output);
  CHECK(result.status == 0);
}

TEST_CASE("slip holds on faces, edges and corners at any angle", "[ranks]") {
  // A box that is sheared out of line with the axes. First a uniform flow passes along its edges.
  const Words box{
      EACH_CELL_SHAPE, "time=null", "initial=null",
      R"(node_update={"type":"prescribed","displacement":["0.2*y","0.5*x + 0.3*z","0.25*x"]})"};
  const Results duct = run(
      "ethier_steinman",
      box +
          Words{
              R"(definitions={"U":1,"V":0.5,"W":0.25})",
              R"(boundary_conditions=[{"type":"slip","on":["bottom","top","back","front"]},{"type":"dirichlet","on":"left","velocity":["U","V","W"]},{"type":"outflow","on":"right"}])"},
      3);
  CHECK(duct.last("error.velocity_l2") < 1e-10);
  const Results closed =
      run("ethier_steinman",
          box + Words{R"(boundary_conditions=[{"type":"slip","on":"all"}])",
                      "elements.flow.body_force=[1,2,3]",
                      R"(monitors.error.exact={"velocity":[0,0,0],"pressure":"x + 2*y + 3*z"})"});
  CHECK(closed.last("error.velocity_l2") < 1e-10);
  CHECK(closed.last("error.pressure_l2") < 1e-9);
}

TEST_CASE("the force and the torque are exact where cells of two sizes meet", "[ranks]") {
  // The flow (y^2, 0, y - y^2) with p = y has the traction (-2, 1, 1) on the top.
  const Results results =
      run("quadratic_3d",
          test_plugin("turned_box") +
              Words{R"(definitions={"U":"y^2","V":0,"W":"y - y^2","P":"y"})",
                    "elements.flow.body_force=[-2,1,2]",
                    R"(boundary_conditions.1={"type":"fix_pressure","at":[0,0,0]})",
                    R"(refine=[{"where":"x < 0.4 && y > 0.5 && z < 0.5","levels":2}])",
                    R"(monitors={"top":{"type":"force","on":"top"}})"},
          2);
  CHECK(distance(results.trace.rows[0], {0, -2, 1, 1, 0.5, -1.5, 2.5}) < 1e-9);
}

TEST_CASE("a 3D run adapts, and is resumed on other ranks", "[ranks]") {
  const Words changes{
      "definitions.U=exp(-30*((x - t)^2 + y^2 + z^2))",
      "elements.field.type=heat",
      "elements.field.field=u",
      "initial.u=U",
      R"(adapt={"type":"z2","max_level":2,"refine_above":0.01,"coarsen_below":0.003})",
      R"(time={"type":"bdf","dt":0.2,"steps":4})"};
  const auto folder = std::make_shared<Scratch>();
  run("poisson_3d", changes + Words{"time.steps=2"}, 3, folder);
  const Results resumed = run("poisson_3d", changes + Words{"--resume"}, 2, folder);
  const Results whole = run("poisson_3d", changes);
  CHECK(whole.summary("/solver/meshes") > 3);
  CHECK(resumed.summary("/cells") == whole.summary("/cells"));
  CHECK(distance(resumed.trace, whole.trace) < 1e-8);
}

TEST_CASE("a tube with a moving wall converges to the axisymmetric answer") {
  const Results section = run(
      "breathing_tube",
      {"coordinates=axisymmetric", R"(mesh={"type":"rectangle","size":[2,1],"cells":[48,24]})",
       R"j(node_update={"type":"prescribed","displacement":[0,"-0.1*y*sin(pi*t)^2*sin(pi*x/2)^2"]})j",
       "boundary_conditions.0.on=top", "boundary_conditions.1.on=left",
       "boundary_conditions.2.on=right", "monitors.out.on=right", "monitors.drag.on=top"});
  const auto error = [&](const Results& results, const char* name) {
    return std::abs(results.last(name) / section.last(name) - 1);
  };
  const Results coarse = run("breathing_tube");
  const Results fine = run("breathing_tube", {R"(refine=[{"levels":1}])"});
  CHECK(error(fine, "out.value") < 1e-3);
  CHECK(error(fine, "out.value") < error(coarse, "out.value") / 5);
  CHECK(error(fine, "drag.x") < 2e-3);
  CHECK(attempt("breathing_tube", {"node_update=null"}).says("there is no node_update"));
  CHECK(attempt("breathing_tube", {R"(node_update={"type":"prescribed","displacement":[0,0,0]})"})
            .says("macro_element"));
}

TEST_CASE("a tube that passes through itself is warned of, and a close coil is not") {
  const auto overlaps = [](double turns, double pitch) {
    const Exit result = execute(runner(
        Words{"check", case_file("breathing_tube")} +
        set({"mesh.radius=0.5", "mesh.cells=[24,4,1]", fmt::format("mesh.range=[0,{}]", turns),
             fmt::format(R"j(mesh.centre_line=["cos(2*pi*s)","sin(2*pi*s)","{}*s"])j", pitch)})));
    REQUIRE(result.status == 0);
    return result.says("passes through itself");
  };
  CHECK(overlaps(1.5, 0));
  CHECK(overlaps(2, 0.7));
  CHECK_FALSE(overlaps(2, 1.05));
  CHECK_FALSE(overlaps(0.99, 0));
}

TEST_CASE("the elastic node update follows a surface that moves", "[ranks]") {
  // The lid bulges by 0.2 t sin(pi x) sin(pi y), which adds 0.8 t / pi^2 to the volume.
  const Results results = run(
      "breathing_tube",
      {R"(mesh={"type":"box","cells":[3,3,2]})", R"(refine=[{"levels":1}])",
       R"(node_update={"type":"elastic"})",
       R"j(surfaces=[{"type":"implicit_surface","on":"front","zero_of":"z - 1","displacement":[0,0,"0.2*t*sin(pi*x)*sin(pi*y)"]}])j",
       R"(boundary_conditions=[{"type":"no_slip","on":["left","right","bottom","top","front"]},{"type":"outflow","on":"back"}])",
       R"(time={"type":"bdf","dt":0.25,"steps":3})",
       R"(monitors={"out":{"type":"flow_rate","on":"back"},"all":{"type":"mean"}})"},
      GENERATE(1, 2));
  const double growth = 0.8 / (std::numbers::pi * std::numbers::pi);
  CHECK(std::abs((results.last("all.size") - 1) / (0.75 * growth) - 1) < 1e-4);
  CHECK(std::abs(results.last("out.value") / -growth - 1) < 1e-4);
}

TEST_CASE("crouzeix_raviart refuses tetrahedra") {
  CHECK(attempt("ethier_steinman", {"mesh.shape=tetrahedra", "elements.flow.type=crouzeix_raviart"})
            .says("needs hexahedra"));
}
