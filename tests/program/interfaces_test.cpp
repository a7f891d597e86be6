#include <cmath>
#include <memory>

#include "testing.hpp"

namespace {

const Words extensions = test_plugin("extensions");
const Words upwinded =
    extensions + Words{"mesh.cells=[3,3]",
                       R"(boundary_conditions=[{"type":"dirichlet","on":"all","c":"C"}])",
                       R"(monitors={"error":{"type":"error","exact":{"c":"C"}}})"};

}  // namespace

TEST_CASE("a form has second derivatives, on curved and moving cells too") {
  // With C = x^2 + y^2, the Laplacian is 6 about an axis.
  const Results straight = run(
      "pipe",
      upwinded +
          Words{
              "definitions.C=x^2 + y^2",
              R"(elements={"c":{"type":"upwinded","wind":[1,0],"source":"2*x - 3","diffusivity":{"type":"twice","half":0.25}}})"});
  CHECK(straight.last("error.c_l2") < 1e-10);
  const Results curved = run(
      "pipe",
      upwinded +
          Words{
              "coordinates=plane", "definitions.C=x + 2*y", "initial.c=C",
              R"(elements={"c":{"type":"upwinded","wind":[1,1],"source":3,"diffusivity":0.5}})",
              R"j(node_update={"type":"prescribed","displacement":["0.1*sin(3*y + t)","0.1*sin(2*x - t)"]})j",
              R"(time={"type":"bdf","dt":0.1,"steps":3})"});
  CHECK(curved.last("error.c_l2") < 1e-10);
}

TEST_CASE("forms on cells and faces are differentiated with respect to the shape") {
  const Exit result = check_jacobian(
      "spring_wall",
      extensions +
          Words{
              R"j(elements.c={"type":"upwinded","wind":["y","sin(x)"],"source":"x*y","diffusivity":0.5})j",
              R"(boundary_conditions=[{"type":"slip","on":"wall"},{"type":"friction","on":"wall"},{"type":"outlet","on":"wall","resistance":2,"lag":1}])",
              "monitors=null", "expect=null"});
  INFO(result.output);
  CHECK(result.status == 0);
  CHECK(result.says("d(c)/d(spring"));
}

TEST_CASE("a form on faces has unknowns of its own", "[ranks]") {
  // The pipe has the resistance 16/pi, and the outlet the same. So P tends to 4, at the rate 2.
  const Words outlet =
      extensions +
      Words{"elements.flow.Re=0",
            R"(boundary_conditions.3={"type":"outlet","on":"right","resistance":"16/pi","lag":1})",
            R"(monitors.P={"type":"unknown","name":"P"})"};
  const int ranks = GENERATE(1, 3);
  CHECK(std::abs(run("pipe", outlet, ranks).last("P.value") - 4) < 1e-9);
  const Results stepped =
      run("pipe", outlet + Words{R"(time={"type":"bdf","order":1,"dt":0.5,"steps":2})"}, ranks);
  CHECK(distance(stepped["P.value"], {0, 2, 3}) < 1e-9);
}

TEST_CASE("a form on faces has rates and test gradients") {
  // u = x^2 - y^2 + t y: on the top, du/dn = t - 2, du/dt = 1 and the second derivative is 2.
  const Results results = run(
      "pipe",
      extensions +
          Words{
              "coordinates=plane", "definitions.U=x^2 - y^2 + t*y",
              R"(elements={"u":{"type":"poisson"}})",
              R"(boundary_conditions=[{"type":"dirichlet","on":["left","right","bottom"],"u":"U"},{"type":"film","on":"top","value":"t - 3"}])",
              R"(initial={"u":"U","history":"exact"})", R"(time={"type":"bdf","dt":0.1,"steps":3})",
              R"(monitors={"error":{"type":"error","exact":{"u":"U"}}})"});
  CHECK(results.last("error.u_l2") < 1e-10);
}

TEST_CASE("friction acts against the wall's own velocity") {
  // Both walls slide along themselves, and take the fluid with them.
  const Results results = run(
      "pipe",
      extensions +
          Words{
              "coordinates=plane", "elements.flow.Re=0", R"(mesh.periodic=[["left","right"]])",
              R"(node_update={"type":"prescribed","displacement":["0.3*t",0]})",
              R"(time={"type":"bdf","order":1,"dt":0.1,"steps":2})",
              R"(boundary_conditions=[{"type":"slip","on":"all"},{"type":"friction","on":"all"}])"});
  CHECK(std::abs(results.last("out.value") - 0.3) < 1e-10);
}

TEST_CASE("outflow uses the viscosity at each point, even of a fluid from the first release") {
  const Words fluid =
      test_plugin("thinning") + Words{"coordinates=plane", "mesh.cells=[8,16]",
                                      R"(boundary_conditions.0.on=["bottom","top"])"};
  const Results open = run("pipe", fluid + Words{R"(elements.flow={"type":"carreau","force":0})"});
  const Results periodic =
      run("pipe", fluid + Words{R"(elements.flow={"type":"carreau","force":4})",
                                R"(mesh.periodic=[["left","right"]])",
                                R"(boundary_conditions=[{"type":"no_slip","on":"all"}])"});
  CHECK(std::abs(open.last("out.value") / periodic.last("out.value") - 1) < 1e-5);
}

TEST_CASE("a plugin adds a function to expressions") {
  const Words function = extensions + Words{R"(functions={"mix":{"type":"blend","factor":"k"}})",
                                            "parameters.k=2", "parameters.drop=mix(1, 2, 3)"};
  const Results results =
      run("pipe", function + Words{"boundary_conditions.1.pressure=drop + mix(0, y, 0)"});
  CHECK(results.last("error.velocity_l2") < 1e-10);
  CHECK(
      attempt("pipe", function + Words{"parameters.drop=mix(1, 2)"}).says("mix takes 3 arguments"));
  CHECK(attempt("pipe", function + Words{"functions.mix.factor=mix(1, 1, 1)"})
            .says("its own settings"));
  CHECK(attempt("pipe", function + Words{"parameters.drop=mixx(1, 2, 3)"})
            .says(R"(Did you mean "mix")"));
}

TEST_CASE("a monitor's kept field survives adaptation and a resume, and its profiles are written",
          "[ranks]") {
  // A narrow source moves the fine cells about. The first field is x^2 at all times.
  const Words changes =
      extensions +
      Words{
          "coordinates=plane",
          "initial.u=x^2",
          R"j(elements={"u":{"type":"poisson","source":-2},"w":{"type":"poisson","field":"w","source":"exp(-99*((x - 2*t)^2 + (y - 0.5)^2))"}})j",
          R"(boundary_conditions=[{"type":"dirichlet","on":"all","u":"x^2","w":0}])",
          R"(time={"type":"bdf","dt":0.2,"steps":5})",
          R"(adapt={"type":"z2","max_level":3})",
          R"(monitors={"sum":{"type":"tally"}})"};
  const auto folder = std::make_shared<Scratch>();
  run("pipe", changes + Words{"time.steps=2"}, 3, folder);
  const Results results = run("pipe", changes + Words{"--resume"}, 2, folder);
  CHECK(results.summary("/solver/meshes") > 2);
  CHECK(distance(results["sum.integral"], {8.0 / 3, 16.0 / 3, 8, 32.0 / 3, 40.0 / 3, 16}) < 1e-8);
  CHECK(distance(read_csv(results.file("profiles/sum_00003.csv")).column("time"), {0.6, 7}) <
        1e-12);
}

TEST_CASE("a type is refused in coordinates that it does not declare") {
  const Results old =
      attempt("pipe", test_plugin("thinning") + Words{R"(elements.extra={"type":"thinning"})"});
  CHECK(old.status == 2);
  CHECK(old.says(
      R"(the type "thinning" does not work in a case whose coordinates are axisymmetric)"));
  CHECK(attempt("poisson_3d", {"coordinates=null", "definitions.U=x"})
            .says(R"(It needs "coordinates": "3d")"));
  CHECK(attempt("poisson_3d", {R"(mesh={"type":"rectangle","cells":[2,2]})"})
            .says(R"("coordinates": "plane")"));
  CHECK(attempt("poisson_3d", {R"(monitors.a={"type":"probe","at":[1,2]})"})
            .says(R"(Write "at": [1, 2, THIRD])"));
  CHECK(attempt("pipe", {"coordinates=plane", "elements.flow.body_force=[1,2,3]"})
            .says(R"(add "coordinates": "3d")"));
  CHECK(attempt("pipe", {"parameters.z=8", "boundary_conditions.1.pressure=z"})
            .last("error.velocity_l2") < 1e-10);
}
