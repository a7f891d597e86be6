#include <cmath>
#include <numbers>
#include <string>

#include "testing.hpp"

namespace {

using std::numbers::pi;

/// Runs tests/cases/quadratic_3d.json on the mesh of a script.
Results run_on(const std::string& script, const Words& changes, int ranks = 1) {
  const Scratch folder;
  return run("quadratic_3d",
             Words{fmt::format(R"(mesh={{"type":"gmsh","file":"{}"}})",
                               folder.write("shape.geo", script + '\n')),
                   "refine=null"} +
                 changes,
             ranks);
}

/// A linear flow is exact on curved cells too. The norm of the uniform flow gives the volume.
const Words linear_flow{R"(definitions={"U":"y - x","V":"z + y","W":"x","P":0})"};
const Words uniform_flow{R"(definitions={"U":1,"V":0,"W":0,"P":0})"};

double volume(const Results& results) { return std::pow(results.last("error.velocity_norm"), 2); }

const std::string square = R"(Point(1) = {0, 0, 0, 0.6}; Extrude {1, 0, 0} { Point{1}; }
Extrude {0, 1, 0} { Curve{1}; })";

const std::string ball = R"(SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1};
Mesh.MeshSizeMin = 0.7; Mesh.MeshSizeMax = 0.7;
Physical Volume("ball") = {1}; Physical Surface("skin") = {1};)";

}  // namespace

TEST_CASE("tetrahedra, hexahedra, prisms and pyramids from Gmsh carry a quadratic flow",
          "[ranks]") {
  const std::string layers = "Extrude {0, 0, 2} { Surface{5}; Layers{3}; Recombine; }";
  const std::string free = "Extrude {0, 0, 2} { Surface{5}; }";
  const std::string quadrangles = "Transfinite Surface{5}; Recombine Surface{5};";
  const std::string cells =
      GENERATE_COPY(as<std::string>(), free, quadrangles + layers, layers, quadrangles + free);
  CAPTURE(cells);
  const std::string script = square + cells;
  const Results results = run_on(script, {}, 2);
  CHECK(results.last("error.velocity_l2") < 1e-10);
  CHECK(results.last("error.pressure_l2") < 1e-9);
  CHECK(std::abs(volume(run_on(script, uniform_flow)) - 2) < 1e-12);
}

TEST_CASE("distorted hexahedra may have either handedness") {
  const std::string script =
      square + "Mesh.RecombineAll = 1;" +
      fmt::format("Extrude {{0, 0, {}}} {{ Surface{{5}}; Layers{{2}}; Recombine; }}",
                  GENERATE(2, -2));
  CHECK(std::abs(volume(run_on(script, uniform_flow)) - 2) < 1e-12);
}

TEST_CASE("refinement lands on a surface that is tied to a boundary") {
  const auto volume_error = [](const Words& changes) {
    return std::abs(volume(run_on(ball, uniform_flow + changes)) - 4 * pi / 3);
  };
  const Words tied{
      R"(refine=[{"levels":1}])",
      R"(surfaces=[{"type":"implicit_surface","on":"skin","zero_of":"x^2 + y^2 + z^2 - 1"}])"};
  const double coarse = volume_error({});
  CHECK(coarse < 0.02);
  CHECK(std::abs(volume_error({tied[0]}) - coarse) < 1e-12);
  CHECK(volume_error(tied) < coarse / 10);
  CHECK(run_on(ball, linear_flow + tied).last("error.velocity_l2") < 1e-10);
}

TEST_CASE("physical volumes are regions, and periodic surfaces are joined") {
  const std::string script = R"(SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {0, 1, 0, 1, 1, 1}; Coherence; Mesh.MeshSizeMax = 0.5;
Periodic Surface{2} = {1} Translate {1, 0, 0}; Periodic Surface{8} = {7} Translate {1, 0, 0};
Physical Volume("lower") = {1}; Physical Volume("upper") = {2};
Physical Surface("left") = {1, 7}; Physical Surface("right") = {2, 8};)";
  const Words along_x{R"(definitions={"U":"y^2","V":0,"W":0,"P":0})",
                      "elements.flow.body_force=[-2,0,0]"};
  const Results periodic = run_on(script, along_x);
  CHECK(periodic.last("error.velocity_l2") < 1e-10);
  CHECK(periodic.summary("/unknowns") >
        run_on(script, along_x + Words{"mesh.follow_periodic=false"}).summary("/unknowns"));
  CHECK(std::abs(volume(run_on(script, uniform_flow + Words{"elements.flow.region=upper"})) - 1) <
        1e-12);
}
