#include <cmath>
#include <numbers>

#include "testing.hpp"

namespace {

/// A 2 by 1 channel, turned by `angle` about the origin; its loop runs clockwise if asked.
std::string channel_geo(const std::string& options, double angle = 0, bool clockwise = false) {
  return fmt::format(
      "Point(1) = {{0, 0, 0, 0.3}}; Point(2) = {{2, 0, 0, 0.3}}; Point(3) = {{2, 1, 0, 0.2}}; "
      "Point(4) = {{0, 1, 0, 0.2}};\n"
      "Line(1) = {{1, 2}}; Line(2) = {{2, 3}}; Line(3) = {{4, 3}}; Line(4) = {{1, 4}};\n"
      "Curve Loop(1) = {{{}}}; Plane Surface(1) = {{1}};\n"
      "Rotate {{{{0, 0, 1}}, {{0, 0, 0}}, {}}} {{ Surface{{1}}; }}\n{}\n",
      clockwise ? "4, 3, -2, -1" : "1, 2, -3, -4", angle, options);
}

const std::string names = R"(Physical Curve("bottom", 11) = {1}; Physical Curve("right", 12) = {2};
Physical Curve("top", 13) = {3}; Physical Curve("left", 14) = {4}; Physical Surface("top", 15) = {1};
Physical Point("corner", 16) = {1};)";

std::string make_mesh(const Scratch& folder, const std::string& geo, const Words& options = {}) {
  const Exit gmsh = execute(
      Words{"gmsh", "-2", folder.write("shape.geo", geo), "-o", folder / "shape.msh"} + options);
  INFO(gmsh.output);
  REQUIRE(gmsh.status == 0);
  return folder / "shape.msh";
}

std::string use(const std::string& file) {
  return R"(mesh={"type":"gmsh","file":")" + file + R"("})";
}

/// Poiseuille flow from an inlet to a do-nothing outlet.
const Words through_flow{"elements.flow.body_force=null", "monitors.error.exact.pressure=16 - 8*x",
                         R"(boundary_conditions.1={"type":"dirichlet","on":14,"velocity":["U",0]})",
                         R"(boundary_conditions.2={"type":"outflow","on":"right"})"};

void check_exact(const Results& results) {
  CHECK(results.last("error.velocity_l2") < 1e-10);
  CHECK(results.last("error.pressure_l2") < 1e-9);
  CHECK(std::abs(std::pow(results.last("error.velocity_norm"), 2) - 16.0 / 15) < 1e-10);
}

/// Two triangles, one clockwise and one listed twice; all lines on one curve, an unused node, gaps
/// in the numbering, and z = 3.
const std::string untidy_mesh = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
1 11 "bottom"
1 12 "right"
1 13 "top"
$EndPhysicalNames
$Nodes
5
10 0 0 3
20 2 0 3
35 2 1 3
40 0 1 3
99 7 7 3
$EndNodes
$Elements
8
1 15 2 0 1 10
2 1 2 11 1 10 20
3 1 2 12 1 20 35
4 1 2 13 1 35 40
5 1 2 14 1 40 10
7 2 2 1 1 10 20 35
8 2 2 2 1 20 35 10
9 2 2 1 1 10 40 35
$EndElements
)";

}  // namespace

TEST_CASE("every format and kind of cell from Gmsh holds Poiseuille flow exactly") {
  const std::string mixed = "Mesh.RecombineAll = 1; Mesh.RecombinationAlgorithm = 0;";
  const std::string affine =
      "Transfinite Curve{1:4} = 4; Transfinite Surface{1}; Recombine Surface{1};";
  const auto [options, flags, element] = GENERATE_COPY(table<std::string, Words, std::string>({
      {"", {"-format", "msh22"}, "crouzeix_raviart"},
      {"Mesh.ElementOrder = 2;", {"-format", "msh22", "-bin"}, "taylor_hood"},
      {"Mesh.ElementOrder = 2;", {"-format", "msh41"}, "crouzeix_raviart"},
      {mixed, {"-format", "msh41", "-bin"}, "taylor_hood"},
      {affine + "Mesh.ElementOrder = 2;", {"-format", "msh41"}, "crouzeix_raviart"},
      {mixed + "Mesh.ElementOrder = 2; Mesh.SecondOrderIncomplete = 1;",
       {"-format", "msh22"},
       "taylor_hood"},
  }));
  const bool clockwise = GENERATE(false, true);
  CAPTURE(options, flags, clockwise);
  const Scratch folder;
  check_exact(
      run("poiseuille",
          through_flow +
              Words{use(make_mesh(folder, channel_geo(names + options, 0, clockwise), flags)),
                    "elements.flow.type=" + element}));
}

TEST_CASE("an untidy mesh is taken as it comes", "[ranks]") {
  std::string text = untidy_mesh;
  for (auto at = text.find('\n'); at != std::string::npos; at = text.find('\n', at + 2))
    text.insert(at, 1, '\r');
  const Scratch folder;
  const Results results =
      run("poiseuille",
          through_flow + Words{use(folder.write("ré sumé.msh", "\xEF\xBB\xBF" + text)),
                               R"(refine=[{"levels":2}])"},
          GENERATE(1, 3));
  check_exact(results);
  CHECK(results.summary("/cells") == 32);
}

TEST_CASE("without physical groups, boundaries go by curve number or position") {
  const Scratch folder;
  check_exact(
      run("poiseuille", through_flow + Words{use(folder.write("a.geo", channel_geo(""))),
                                             "boundary_conditions.0.on=[1,3]",
                                             R"(boundary_conditions.1.on={"where":"x < 1e-9"})",
                                             "boundary_conditions.2.on=2"}));
}

TEST_CASE("periodic curves in the file are followed, through chained corners") {
  const Scratch folder;
  const std::string periodic = "Periodic Curve{2} = {4} Translate{2, 0, 0};";
  const Words format{"-format", GENERATE("msh22", "msh41")};
  check_exact(run("poiseuille", {use(make_mesh(folder, channel_geo(names + periodic), format))}));
  // Both ways, a uniform force accelerates all the fluid alike, and the pressure is level.
  const std::string both =
      make_mesh(folder,
                channel_geo("Physical Surface(1) = {1};" + periodic +
                            "Periodic Curve{3} = {1} Translate{0, 1, 0}; Mesh.SaveAll = 1;"),
                format);
  const Results results =
      run("poiseuille",
          {use(both), "boundary_conditions=[]", R"(time={"type":"bdf","order":1,"dt":1,"steps":1})",
           R"(monitors.error.exact={"velocity":[0.8,-0.3],"pressure":0})"});
  CHECK(results.says("zero mean"));
  CHECK(results.last("error.velocity_l2") < 1e-10);
  CHECK(results.last("error.pressure_l2") < 1e-9);
}

TEST_CASE("curved edges are kept, and refinement follows a tied curve") {
  const Scratch folder;
  const std::string disc =
      "SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMin = 0.5; "
      "Mesh.MeshSizeMax = 0.5;";
  const auto area_error = [&](const std::string& order, const Words& changes) {
    const Results results = run("slit", Words{use(make_mesh(folder, disc, {"-order", order})),
                                              "definitions.U=1", "boundary_conditions.0.on=all"} +
                                            changes);
    return std::abs(std::pow(results.last("error.u_norm"), 2) - std::numbers::pi);
  };
  CHECK(area_error("1", {}) > 0.01);
  CHECK(area_error("2", {}) < 1e-3);
  CHECK(area_error("1", {R"(geometry.rim={"type":"ellipse","semi_axes":[1,1]})",
                         R"(mesh.curves=[{"on":"all","curve":"rim"}])",
                         R"(refine=[{"levels":3}])"}) < 1e-6);
}

TEST_CASE("triangles converge at orders 3 and 2, with the right Jacobians") {
  const Scratch folder;
  const Words changes{use(make_mesh(folder, channel_geo(names))), EACH_FLOW_ELEMENT};
  const Results coarse = run("kovasznay", changes + Words{R"(refine=[{"levels":2}])"});
  const Results fine = run("kovasznay", changes + Words{R"(refine=[{"levels":3}])"});
  CHECK(order(coarse.last("error.velocity_l2"), fine.last("error.velocity_l2")) > 2.85);
  CHECK(order(coarse.last("error.pressure_l2"), fine.last("error.pressure_l2")) > 1.8);
  CHECK(check_jacobian("poiseuille",
                       changes + through_flow + Words{R"(elements.heat={"type":"heat"})"})
            .status == 0);
}

TEST_CASE("slip makes a plane of symmetry at any angle", "[ranks]") {
  // Half of a channel of width 2, turned by 0.6: the top is its middle.
  const Scratch folder;
  const Results results = run(
      "poiseuille",
      {use(make_mesh(folder, channel_geo(names, 0.6))), EACH_FLOW_ELEMENT,
       "elements.flow.body_force=null",
       R"j(definitions={"h":"y*cos(0.6) - x*sin(0.6)","U":"h*(2 - h)*cos(0.6)","V":"h*(2 - h)*sin(0.6)"})j",
       R"(boundary_conditions=[{"type":"no_slip","on":"bottom"},{"type":"outflow","on":"right"},
                        {"type":"dirichlet","on":"left","velocity":["U","V"]},{"type":"slip","on":"top"}])",
       R"(monitors={"error":{"type":"error","exact":{"velocity":["U","V"]}}})"},
      GENERATE(1, 2));
  CHECK(results.last("error.velocity_l2") < 1e-10);
}

TEST_CASE("reading a mesh never runs a script") {
  const Scratch folder;
  const std::string script = R"(Printf("ran") > ")" + folder / "ran" + "\";\n";
  CHECK(attempt("poiseuille", {use(folder.write("script.msh", script))}).says("is no Gmsh mesh"));
  folder.write("real.msh.opt", script);
  run("poiseuille",
      through_flow + Words{use(folder.write("real.msh", untidy_mesh)), "refine=[{}]"});
  CHECK_FALSE(folder.has("ran"));
  // The script does work, as a .geo.
  attempt("poiseuille", {use(folder.write("script.geo", script))});
  CHECK(folder.has("ran"));
}

TEST_CASE("a mesh that cannot be used gets a message that names the cause") {
  const Scratch folder;
  const auto refusal = [&](const std::string& file, const Words& changes = {}) {
    Results results = attempt("poiseuille", Words{use(file)} + changes);
    CHECK(results.status == 2);
    return results;
  };
  std::string damaged = untidy_mesh;
  CHECK(
      refusal(folder.write("damaged.msh", damaged.replace(damaged.find("10 40 35"), 8, "10 77 35")))
          .says("damaged.msh"));
  CHECK(refusal(folder.write("cut.msh", untidy_mesh.substr(0, untidy_mesh.size() - 30)))
            .says("is truncated"));
  CHECK(refusal(folder / "absent.msh").says("cannot read"));
  CHECK(refusal(folder.write("bad.geo", "Pointt(1) = ;")).says("syntax error"));
  CHECK(refusal(folder.write("solid.geo", channel_geo("Extrude {0, 0, 0.2} { Surface{1}; }")))
            .says("3D mesh"));
  CHECK(refusal(make_mesh(folder, channel_geo(names), {"-order", "3"})).says("Triangle 10"));
  CHECK(refusal(make_mesh(folder, channel_geo("Physical Curve(1) = {1};")))
            .says("add a Physical Surface"));
  const std::string good = make_mesh(folder, channel_geo(names));
  CHECK(refusal(good, {"boundary_conditions.0.on=wall"})
            .says("bottom, 11, right, 12, top, 13, left, 14, all"));
  CHECK(refusal(good, {R"(adapt={"type":"z2"})"}).says("Recombine"));
}

TEST_CASE("the normal of a curve inside the mesh points to the curve's right") {
  const Scratch folder;
  const auto [ends, sign] = GENERATE(table<std::string, double>({{"5, 6", 1}, {"6, 5", -1}}));
  const int listed = GENERATE(7, -7);
  const std::string cut =
      "Point(5) = {1, 0.25, 0, 0.1}; Point(6) = {1, 0.75, 0, 0.1}; Line(7) = {" + ends +
      R"(}; Curve{7} In Surface{1}; Physical Curve("cut", 17) = {)" + std::to_string(listed) + "};";
  const Results results =
      run("poiseuille", through_flow + Words{use(make_mesh(folder, channel_geo(names + cut))),
                                             R"(monitors.cut={"type":"flow_rate","on":"cut"})"});
  CHECK(std::abs(results.last("cut.value") - sign * listed / 7 * 11 / 24) < 1e-10);
}

TEST_CASE("a script gives the mesh that Gmsh would save from it") {
  const std::string rule = GENERATE(
      "", "Mesh.ScalingFactor = 0.5;", "Mesh.SaveAll = 1;", "Mesh 2; Save \"mine.msh\"; Exit;",
      "Mesh.MshFileVersion = 2.2; Mesh.SaveParametric = 1;", "Mesh.RecombineAll = 1;");
  CAPTURE(rule);
  const Scratch folder;
  // The disk is drawn, but is in no physical surface.
  const std::string geo = read_file(source("tests/cases/mistakes/geo_unnamed_surface.geo")) +
                          "Mesh.ElementOrder = 2;" + rule + '\n';
  std::string saved = make_mesh(folder, geo);
  if (folder.has("mine.msh")) saved = folder / "mine.msh";
  const Results direct = run("mistakes/geo_unnamed_surface", {use(folder / "shape.geo")});
  const Results by_gmsh = run("mistakes/geo_unnamed_surface", {use(saved)});
  CHECK(direct.summary("/cells") == by_gmsh.summary("/cells"));
  CHECK(distance(direct.trace, by_gmsh.trace) < 1e-9);
}

TEST_CASE("a script may leave its surface or its curves out of the physical groups") {
  const Scratch folder;
  const std::string curves = names.substr(0, names.find("Physical Surface"));
  check_exact(
      run("poiseuille", through_flow + Words{use(folder.write("a.geo", channel_geo(curves)))}));
  check_exact(run(
      "poiseuille",
      through_flow + Words{use(folder.write("b.geo", channel_geo("Physical Surface(7) = {1};"))),
                           "boundary_conditions.0.on=[1,3]", "boundary_conditions.1.on=4",
                           "boundary_conditions.2.on=2"}));
}

TEST_CASE("every format that Gmsh reads gives its groups") {
  const auto [extension, flags] = GENERATE(table<std::string, Words>({
      {"msh", {"-format", "msh1"}},
      {"msh", {"-format", "msh3"}},
      {"msh", {"-format", "msh40"}},
      {"msh", {"-format", "msh22", "-part", "2"}},
      {"msh", {"-format", "msh22", "-bin", "-part", "3"}},
      {"msh", {"-format", "msh41", "-part", "2"}},
      {"unv", {}},
      {"unv", {"-order", "2"}},
      {"mesh", {}},
      {"bdf", {"-string", "Mesh.BdfFieldFormat = 2;"}},
  }));
  CAPTURE(extension, flags);
  const Scratch folder;
  const std::string file = folder / ("shape." + extension);
  const std::string geo =
      folder.write("shape.geo", channel_geo(names + "Mesh.SaveElementTagType = 2;"));
  REQUIRE(execute(Words{"gmsh", "-2", geo, "-o", file} + flags).status == 0);
  const Results results =
      run("poiseuille", through_flow + Words{use(file), "boundary_conditions.0.on=[11,13]",
                                             "boundary_conditions.2.on=12"});
  check_exact(results);
  CHECK_FALSE(results.says("warning"));
}

TEST_CASE("a VTK file's cell data give its groups") {
  const std::string data = GENERATE("SCALARS CellEntityIds int 1\nLOOKUP_TABLE default",
                                    "FIELD FieldData 1\ngmsh:physical 1 6 long");
  const Scratch folder;
  const std::string file = folder.write(
      "a.vtk",
      "# vtk DataFile Version 2.0\nchannel\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 double\n"
      "0 0 0\n2 0 0\n2 1 0\n0 1 0\nCELLS 6 20\n3 0 1 2\n2 0 1\n2 1 2\n2 2 3\n2 3 0\n3 0 2 3\n"
      "CELL_TYPES 6\n5\n3\n3\n3\n3\n5\nCELL_DATA 6\n" +
          data + "\n1 11 12 11 14 1\n");
  check_exact(run("poiseuille",
                  through_flow + Words{use(file), "refine=[{}]", "boundary_conditions.0.on=11",
                                       "boundary_conditions.2.on=12"}));
}

TEST_CASE("names in Windows-1252 are read, and lost names and other formats get advice") {
  const Scratch folder;
  std::string latin = names;
  latin.replace(latin.find("right"), 5,
                "entr\xE9"
                "e");
  check_exact(run("poiseuille", through_flow + Words{use(folder.write("a.geo", channel_geo(latin))),
                                                     "boundary_conditions.2.on=entrée"}));
  CHECK(attempt("poiseuille",
                {use(make_mesh(folder, channel_geo(names), {"-save_all", "-format", "msh22"}))})
            .says("tags no element"));
  CHECK(attempt("poiseuille", {use(folder.write("a.inp", "*Heading\n"))}).says("meshio convert"));
  CHECK(attempt("poiseuille", {use(folder.write("a.step", "ISO-10303-21;\n"))})
            .says("Merge \"a.step\";"));
}

TEST_CASE("Gmsh's own error is passed on, also from inside its mesher") {
  const Scratch folder;
  const Results crossed = attempt(
      "poiseuille",
      {use(folder.write("a.geo",
                        "Point(1) = {0, 0, 0}; Point(2) = {2, 0, 0}; Point(3) = {0, 1, 0}; "
                        "Point(4) = {1, 1.3, 0};\n"
                        "Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};\n"
                        "Curve Loop(1) = {1:4}; Plane Surface(1) = {1};\n"))});
  INFO(crossed.output);
  CHECK(crossed.status == 2);
  CHECK(crossed.says("Unable to recover the edge"));
  CHECK_FALSE(crossed.says("crashed"));
}

TEST_CASE("the thin cells of a boundary layer bend with a curved wall") {
  const Results curved = run("mistakes/boundary_layer_geo");
  const Results refined = run("mistakes/boundary_layer_geo", {"refine=[{}]"});
  CHECK(std::abs(curved.last("drag.x") / refined.last("drag.x") - 1) < 0.002);

  const Scratch folder;
  const std::string geo = read_file(source("tests/cases/mistakes/boundary_layer_geo.geo"));
  const Results tied =
      run("mistakes/boundary_layer_geo",
          {use(make_mesh(folder, geo + GENERATE("", "Field[1].Quads = 0;\n"))), "refine=[{}]",
           R"(geometry.rim={"type":"ellipse","centre":[1.5,0.5],"semi_axes":[0.2,0.2]})",
           R"(mesh.curves=[{"on":"body","curve":"rim"}])"});
  CHECK(std::abs(tied.last("drag.x") / refined.last("drag.x") - 1) < 0.002);
}
