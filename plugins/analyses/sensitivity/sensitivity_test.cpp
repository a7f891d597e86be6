#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "testing.hpp"

namespace {

const std::string by_a = R"(analysis={"type":"sensitivity","parameters":"a"})";

/// The derivative of a column by differences of fourth order, from four whole runs.
double by_differences(const std::string& name, const Words& changes, const std::string& column,
                      const std::string& parameter, double value, double step) {
  const std::vector<double> found =
      run(name, changes + Words{fmt::format(R"(sweep={{"parameter":"{}","values":[{},{},{},{}]}})",
                                            parameter, value - 2 * step, value - step, value + step,
                                            value + 2 * step)})[column];
  return (8 * (found[2] - found[1]) - (found[3] - found[0])) / (12 * step);
}

}  // namespace

TEST_CASE("the drag's derivatives, by the viscosity and by the shape, equal differences",
          "[ranks]") {
  const Words changes{
      "parameters.mu=0.001",
      "elements.flow.viscosity=mu",
      "refine=null",
      "parameters.stretch=0",
      R"j(node_update={"type":"prescribed","displacement":[0,"stretch*(y - 0.2)*y*(0.41 - y)*exp(-50*(x - 0.2)^2)"]})j",
      "mesh.curves=null",
      "geometry=null"};
  const Results found =
      run("cylinder",
          changes + Words{R"(analysis={"type":"sensitivity","parameters":["mu","stretch"]})"}, 3);
  CHECK(std::abs(found.last("d(coefficient.x)/d(mu)") /
                     by_differences("cylinder", changes, "coefficient.x", "mu", 0.001, 5e-6) -
                 1) < 1e-6);
  CHECK(std::abs(found.last("d(coefficient.x)/d(stretch)") /
                     by_differences("cylinder", changes, "coefficient.x", "stretch", 0, 0.05) -
                 1) < 1e-6);
  CHECK(found.summary("/solver/patterns") == 1);
}

TEST_CASE("a wall's derivative by its prestress equals differences") {
  const Words changes =
      coarse_channel + Words{"elements.beam.cells=10", "parameters.tension=1000",
                             "elements.beam.prestress=tension", R"(time={"type":"steady"})"};
  const Results found =
      run("fsi_collapsible_channel",
          changes + Words{R"(analysis={"type":"sensitivity","parameters":"tension"})"});
  for (const std::string column : {"wall.y", "outlet.u"})
    CHECK(std::abs(
              found.last("d(" + column + ")/d(tension)") /
                  by_differences("fsi_collapsible_channel", changes, column, "tension", 1000, 5) -
              1) < 1e-6);
}

TEST_CASE("a parameter at the end of its range has a derivative too") {
  // A unit force drives the flow rate pi / 8 through this pipe. Re must not be negative.
  const Results results =
      run("pipe", {"parameters.Re=0", "elements.flow.Re=Re", "parameters.drive=0",
                   R"j(elements.flow.body_force=["drive + Re",0])j",
                   R"(analysis={"type":"sensitivity","parameters":["Re","drive"]})"});
  CHECK(std::abs(results.last("d(out.value)/d(drive)") - std::numbers::pi / 8) < 1e-8);
  CHECK(std::abs(results.last("d(out.value)/d(Re)") - std::numbers::pi / 8) < 1e-8);
}

TEST_CASE("a parameter far below its natural scale has an accurate derivative") {
  const std::string value = GENERATE("0", "1e-40", "1e-9", "1");
  const Results column = run(
      "column", {"parameters.F=" + value, R"(analysis={"type":"sensitivity","parameters":"F"})"});
  CHECK(std::abs(column.last("d(tip.x)/d(F)") * 2e11 + 1) < 1e-6);
  CHECK(!column.says("warning"));
  const Results slab =
      run("heated_slab", {"parameters.a=" + value, "elements.heat.source=1 + 1e-10*a",
                          "boundary_conditions.0.u=300", by_a});
  CHECK(std::abs(slab.last("d(centre.u)/d(a)") * 8e10 - 1) < 1e-6);
}

TEST_CASE("a parameter with a tiny natural scale has an accurate derivative", "[ranks]") {
  const Results results =
      run("heated_slab",
          {"elements.heat.source=1e-3*sin(1e7*a)", "boundary_conditions.0.u=300", by_a}, 2);
  CHECK(std::abs(results.last("d(centre.u)/d(a)") / 1250 - 1) < 1e-5);
}

TEST_CASE("a derivative that differences cannot give has a warning") {
  CHECK(run("heated_slab", {"elements.heat.source=1 + abs(a)", by_a}).says("no correct digit"));
  CHECK(run("heated_slab", {"elements.heat.source=1 + 1e-15*sin(a)", by_a}).says("too small"));
}

TEST_CASE("a parameter cannot vary beside one that defines it") {
  const Words derived{R"j(parameters={"m":1,"b":"2*m","a":"sqrt(2*b)"})j", by_a};
  CHECK(attempt("heated_slab", derived + Words{R"(analysis.parameters=["m","a"])"})
            .says(R"("a" is defined in terms of "m")"));
  const Results alone = run("heated_slab", derived + Words{"analysis.parameters=m"});
  CHECK(std::abs(alone.last("d(centre.u)/d(m)") - 0.125) < 1e-8);
}
