#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "testing.hpp"

namespace {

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
