#include <array>
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "testing.hpp"

namespace {

const std::string stability = R"(analysis={"type":"stability"})";

/// The growth rate and the angular frequency of a signal that is one damped wave, by Prony's
/// method.
std::array<double, 2> fit_wave(const std::vector<double>& signal, double dt, int stride) {
  const std::size_t last = signal.size() - 1;
  std::array<double, 4> change{};
  for (std::size_t k = 0; k < 4; ++k)
    change[k] = signal[last - (3 - k) * stride] - signal[last - (4 - k) * stride];
  const double determinant = change[1] * change[1] - change[0] * change[2];
  const double sum = (change[1] * change[2] - change[0] * change[3]) / determinant;
  const double product = (change[2] * change[2] - change[1] * change[3]) / determinant;
  return {std::log(product) / (2 * dt * stride),
          std::acos(sum / (2 * std::sqrt(product))) / (dt * stride)};
}

bool is_near(double found, double exact, double relative) {
  return std::abs(found / exact - 1) < relative;
}

}  // namespace

TEST_CASE("the heat equation has its exact eigenvalues, double ones too, with hanging nodes",
          "[ranks]") {
  const Results results =
      run("bratu",
          {R"(elements.heat={"type":"heat"})",
           R"(boundary_conditions.0={"type":"dirichlet","on":"all","temperature":1})",
           "mesh.cells=[16,16]", R"(refine=[{"where":"max(abs(x - 0.5), abs(y - 0.5)) < 0.25"}])",
           "expect=null", R"(analysis={"type":"stability","count":4})"},
          GENERATE(1, 3));
  const Trace table = read_csv(results.file("eigenvalues.csv"));
  const double unit = -std::numbers::pi * std::numbers::pi;
  CHECK(distance(table.column("real"), {2 * unit, 5 * unit, 5 * unit, 8 * unit}) < 0.01);
  CHECK(peak(table.column("imag")) == 0);
  CHECK(peak(table.column("residual")) < 1e-10);
  CHECK(results.says("along the imaginary axis"));
}

TEST_CASE("a thread and a water wave have Rayleigh's and Lamb's eigenvalues", "[ranks]") {
  CHECK(is_near(run("jet", {stability}).last("stability.real"), 0.2804188, 1e-5));
  const Results wave =
      run("water_wave", {R"(analysis={"type":"stability","near":[0,1],"count":1})"}, 2);
  CHECK(is_near(wave.last("stability.real"), -0.0185787, 2e-3));
  CHECK(is_near(wave.last("stability.imag"), 0.99859286, 2e-4));
}

TEST_CASE("a steel rod has its exact frequencies, in SI units") {
  const Results results =
      run("thick_tube",
          {"coordinates=plane", R"(mesh={"type":"rectangle","size":[0.1,0.01],"cells":[20,1]})",
           "elements.wall.density=8000", "elements.wall.material.poisson_ratio=0", "monitors=null",
           R"(boundary_conditions=[{"type":"slip","on":["left","bottom","top"]}])",
           R"(analysis={"type":"stability","count":2})"});
  const std::vector<double> found = read_csv(results.file("eigenvalues.csv")).column("imag");
  const double lowest = std::numbers::pi / 2 * 5000 / 0.1;
  CHECK(distance(found, {lowest, 3 * lowest}) < 1e-4 * lowest);
  CHECK(results.says("neutral"));
}

TEST_CASE("an elastic channel decays, or grows, as its leading eigenvalue says", "[ranks]") {
  const int reynolds = GENERATE(140, 185);
  const Words changes{fmt::format("parameters.Re={}", reynolds), "expect=null"};
  const Results modes =
      run("self_excited_channel", changes + Words{stability}, reynolds == 140 ? 3 : 1);
  CHECK((modes.last("stability.real") > 0) == (reynolds > 161));
  // It starts from the steady state and a mere bump, so that it owes nothing to the mode.
  const Results stepped =
      run("self_excited_channel",
          changes + Words{"analysis=null", R"(time={"type":"bdf","dt":0.1,"end":300})",
                          R"(initial={"from":{"results":")" + modes.file("") + "\"}}",
                          "elements.beam.external_pressure=420*Q + 1e-5*exp(-(t - 10)^2/9)"});
  const auto [growth, frequency] = fit_wave(stepped["wall.y"], 0.1, 60);
  CAPTURE(growth, frequency, modes.trace.rows);
  CHECK(is_near(growth, modes.last("stability.real"), 0.005));
  CHECK(is_near(frequency, modes.last("stability.imag"), 0.005));
}

TEST_CASE("a run starts from a state and its mode, on another mesh") {
  const Results modes = run("jet", {stability, R"(output=[{"type":"vtk"}])"});
  CHECK(modes.folder->has("out/fields_mode_2/frame_00011.vtu"));
  const std::string from =
      R"(initial={"from":{"mode":1,"amplitude":1e-5,"results":")" + modes.file("") + "\"}}";
  const std::vector<double> crest =
      run("jet", {from, "mesh.cells=[9,5]", "time.end=1"})["crest.dy"];
  CHECK(is_near(std::abs(crest.front()), 1e-5, 1e-3));
  CHECK(is_near(crest.back() / crest.front(), std::exp(0.2804188), 2e-4));
  CHECK(attempt("jet", {from, "initial.from.mode=7"}).says("is missing or damaged"));
  CHECK(attempt("jet", {from, "initial.from.amplitude=null"}).says("give both"));
  CHECK(attempt("poiseuille", {from}).says("other coordinates"));
}

TEST_CASE("a sweep has the eigenvalues of each value, and builds one pattern") {
  const Results results = run("jet", {R"(analysis={"type":"stability","count":1})",
                                      R"(sweep={"parameter":"k","values":[0.7,1.2]})"});
  const Trace table = read_csv(results.file("eigenvalues.csv"));
  CHECK(table.column("k") == std::vector{0.7, 1.2});
  CHECK(results["stability.unstable"] == std::vector{1.0, 0.0});
  CHECK(results.summary("/solver/patterns") == 1);
}

TEST_CASE("a singular shift, too few eigenvalues and no time derivative get clear messages") {
  const Words heat{R"(elements.heat={"type":"heat"})",
                   R"(boundary_conditions.0={"type":"dirichlet","on":"all","temperature":0})",
                   "expect=null", "mesh.cells=[1,1]"};
  // One quadratic cell has one unknown, whose eigenvalue is -20.
  const Results exact =
      run("bratu", heat + Words{R"(analysis={"type":"stability","near":[-20,0],"count":3})"});
  CHECK(exact.says("is an eigenvalue"));
  CHECK(exact.says("only 1 of the 3"));
  CHECK(std::abs(exact.last("stability.real") + 20) < 1e-9);
  CHECK(attempt("bratu", {stability}).says("no time derivative"));
  const Results none = attempt("bratu", {stability, "parameters.lambda=8", "mesh.cells=[4,4]"});
  CHECK(none.status == 3);
  CHECK(none.says("needs a steady state"));
}

TEST_CASE("the search moves right to the rightmost of many unstable eigenvalues") {
  const Results results = run("heated_slab", {"parameters.a=50000", "elements.heat.source=a*u",
                                              "mesh.cells=[200,1]", stability});
  const std::vector<double> found = read_csv(results.file("eigenvalues.csv")).column("real");
  REQUIRE(found.size() >= 20);
  for (int n = 1; n <= 20; ++n)
    CHECK(is_near(50000 - found[n - 1], std::pow(n * std::numbers::pi, 2), 1e-4));
  CHECK(results.says("too many unstable eigenvalues"));
}

TEST_CASE("every unstable eigenvalue of a cluster is counted, whatever the count", "[ranks]") {
  const Results results =
      run("rotating_reaction", {"parameters.a=3", stability, "analysis.count=1"}, GENERATE(1, 2));
  CHECK(results.last("stability.unstable") == 5);
  CHECK(is_near(results.last("stability.real"), 3 - 0.01 * std::pow(std::numbers::pi, 2), 1e-7));
}

TEST_CASE("a search finds as many eigenvalues as are asked for, or says that it has not") {
  // One lightly damped mode of the wall hides those of the fluid.
  const Results wall = run("spring_wall", {stability, "expect=null"});
  CHECK(read_csv(wall.file("eigenvalues.csv")).rows.size() == 6);
  CHECK(
      run("heated_slab", {"mesh.cells=[1,1]", stability}).says("of the 6 eigenvalues were found"));
}

TEST_CASE("a steady initial state with a neutral mode has eigenvalues") {
  const Words insulated{"boundary_conditions=[]", "elements.heat.source=a*u", "initial.u=2",
                        stability, "analysis.count=2"};
  const std::vector<double> found =
      read_csv(run("heated_slab", insulated).file("eigenvalues.csv")).column("real");
  CHECK(distance(found, {0, -std::pow(std::numbers::pi, 2)}) < 1e-4);
  CHECK(attempt("heated_slab", insulated + Words{"elements.heat.source=1 + a*u"})
            .says("needs a steady state"));
}

TEST_CASE("a run that starts from an analysis has the pressure that it reported") {
  const Words probe{R"(monitors={"inside":{"type":"probe","at":[0.3,0.3]}})", "mesh.cells=[4,4]",
                    "adapt=null", "sweep=null", "expect=null"};
  const Results first = run("driven_cavity", probe + Words{stability});
  const Results second = run(
      "driven_cavity", probe + Words{R"(initial={"from":{"results":")" + first.file("") + "\"}}",
                                     R"(time={"type":"bdf","dt":0.01,"steps":1})"});
  CHECK(is_near(second["inside.p"][0], first.last("inside.p"), 1e-10));
}
