#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "testing.hpp"

namespace {

const Words coarse_bratu{"mesh.cells=[8,8]", "analysis.max_points=34"};

double critical(const Results& results, int number) {
  return results.summary(fmt::format("/critical_points/{}/value", number));
}

std::vector<double> critical_values(const Results& results, const std::string& kind) {
  std::vector<double> values;
  for (int k = 0; k < results.count("there is a "); ++k) {
    if (results.summary_text(fmt::format("/critical_points/{}/kind", k)) == kind)
      values.push_back(critical(results, k));
  }
  return values;
}

std::string continuation(const std::string& parameter, double from, double to) {
  return fmt::format(R"(analysis={{"type":"continuation","parameter":"{}","range":[{},{}]}})",
                     parameter, from, to);
}

constexpr double pi_squared = std::numbers::pi * std::numbers::pi;

/// E I / (A L^2) of the case "column".
constexpr double column_stress = 2e11 * 0.02 * 0.02 / 12;

}  // namespace

TEST_CASE("Bratu's fold is found, with one pattern, in any units") {
  const Results plain = run("bratu", {"analysis.max_points=34"});
  CHECK(plain.summary_text("/critical_points/0/kind") == "fold");
  CHECK(std::abs(critical(plain, 0) - 6.808124423) < 1e-5);
  CHECK(plain.summary("/solver/patterns") == 1);
  const Results scaled =
      run("bratu", {"analysis.max_points=34", "elements.heat.source=1e9*lambda*1e-6*exp(u/1e-6)",
                    "analysis.range=[0,8e-9]"});
  CHECK(distance(scaled["branch.number"], plain["branch.number"]) == 0);
  CHECK(std::abs(1e9 * scaled.last("lambda") / plain.last("lambda") - 1) < 1e-4);
  CHECK(std::abs(1e9 * critical(scaled, 0) - critical(plain, 0)) < 1e-9);
}

TEST_CASE("a fold is followed in the size of the domain") {
  const Results results = run(
      "bratu", coarse_bratu + Words{R"(parameters={"lambda":0,"L":1})", R"(mesh.size=["L","L"])",
                                    R"(analysis.follow={"parameter":"L","range":[0.8,2]})"});
  const auto [sizes, values, branches] =
      std::array{results["L"], results["lambda"], results["branch.number"]};
  CHECK(std::ranges::max(sizes) == 2);
  CHECK(std::ranges::max(values) == 8);
  // The state is the same all along the curve, so no step should fail. This bound only pins our own
  // count of points, which is 14.
  CHECK(std::ranges::count(branches, 2) <= 16);
  for (std::size_t row = 0; row < sizes.size(); ++row) {
    if (branches[row] > 1)
      CHECK(std::abs(values[row] * sizes[row] * sizes[row] - critical(results, 0)) < 1e-7);
  }
}

TEST_CASE("a continuation resumes, on other ranks too", "[ranks]") {
  const Results whole = run("bratu", coarse_bratu);
  const Results first = run("bratu", coarse_bratu + Words{"analysis.max_points=8"}, 2);
  CHECK(first.says("reached max_points"));
  const Results resumed = run("bratu", coarse_bratu + Words{"--resume"}, 3, first.folder);
  CHECK(distance(resumed.trace, whole.trace) < 1e-5);
  CHECK(std::abs(critical(resumed, 0) - critical(whole, 0)) < 1e-9);
}

TEST_CASE("both asymmetric branches of the expansion are found") {
  const Results results = run("sudden_expansion");
  const auto [numbers, sideways] = std::array{results["branch.number"], results["jet.v"]};
  std::array<double, 4> last{};
  for (std::size_t row = 0; row < numbers.size(); ++row)
    last.at(static_cast<int>(numbers[row])) = sideways[row];
  CHECK(std::abs(last[1]) < 1e-9);
  CHECK(std::abs(last[2]) > 0.01);
  CHECK(std::abs(last[2] + last[3]) < 1e-8);
}

TEST_CASE("the neutral curve of convection between slip plates is Rayleigh's", "[ranks]") {
  const Results results = run(
      "rayleigh_benard",
      {"boundary_conditions.1.type=slip", "parameters.Ra=600", "parameters.k=2.2",
       "mesh.cells=[8,8]",
       R"(analysis={"type":"continuation","parameter":"Ra","range":[500,1000],"max_step":0.2,"follow":{"parameter":"k","range":[1.8,3]}})"},
      2);
  const auto [waves, values, branches] =
      std::array{results["k"], results["Ra"], results["branch.number"]};
  CHECK(std::ranges::minmax(waves).min == 1.8);
  CHECK(std::ranges::minmax(waves).max == 3);
  for (std::size_t row = 0; row < waves.size(); ++row) {
    const double exact = std::pow(std::pow(std::numbers::pi, 2) + waves[row] * waves[row], 3) /
                         (waves[row] * waves[row]);
    if (branches[row] > 1) CHECK(std::abs(values[row] / exact - 1) < 3e-4);
  }
}

TEST_CASE("the Hopf point of the Brusselator is followed along its exact curve") {
  // The uniform state loses stability at B = 1 + A^2, with the angular frequency A.
  const Results results = run("brusselator");
  const auto [a, b, branches] = std::array{results["A"], results["B"], results["branch.number"]};
  CHECK(results.summary_text("/critical_points/0/kind") == "hopf");
  CHECK(std::abs(critical(results, 0) - 2) < 1e-8);
  CHECK(std::ranges::max(a) == 1.5);
  for (std::size_t row = 0; row < a.size(); ++row) {
    if (branches[row] == 1) continue;
    CHECK(std::abs(b[row] - 1 - a[row] * a[row]) < 1e-7);
    CHECK(std::abs(results["stability.imag"][row] - a[row]) < 1e-7);
  }
}

TEST_CASE("the folds of the collapsible channel are those that displacement control gives") {
  // The flat wall lies between the two folds, and only displacement control finds it.
  const Results flat = run("steady_collapse", {"sweep=null"});
  const Results folds =
      run("steady_collapse",
          {"sweep=null", "monitors.pressure=null", "elements.beam.control=null",
           "elements.beam.external_pressure=p", "parameters.p=2.33",
           R"(initial={"from":{"results":")" + flat.file("") + "\"}}",
           fmt::format(
               R"(analysis={{"type":"continuation","parameter":"p","range":{},"max_points":25}})",
               GENERATE("[2.34,1.5]", "[2.32,4]"))});
  REQUIRE(folds.summary_text("/critical_points/0/kind") == "fold");
  const double height =
      folds["wall.y"].at(static_cast<int>(folds.summary("/critical_points/0/row")));
  std::string heights;
  for (int k = 0; k < 8; ++k) heights += fmt::format("{},", std::lerp(1, height, k / 8.0));
  const std::vector<double> pressures =
      run("steady_collapse", {fmt::format("sweep.values=[{}{},{},{}]", heights, height + 0.001,
                                          height, height - 0.001)})["pressure.value"];
  CHECK(std::abs(pressures[9] - critical(folds, 0)) < 1e-8);
  CHECK((pressures[8] - pressures[9]) * (pressures[10] - pressures[9]) > 0);
}

TEST_CASE("a branch that ends keeps its points, and mistakes are refused") {
  const Results ends = run("bratu", coarse_bratu + Words{"elements.heat.source=sqrt(3 - lambda)",
                                                         "analysis.max_points=100"});
  CHECK(ends.says("branch 1 ends at lambda = "));
  CHECK(std::abs(ends.last("lambda") - 3) < 1e-3);
  CHECK(attempt("bratu", {"analysis.parameter=lamda"}).says(R"(Did you mean "lambda")"));
  CHECK(
      attempt("bratu", {"elements.heat.source=1"}).says("nothing in the case uses this parameter"));
  CHECK(attempt("bratu", {R"(sweep={"parameter":"lambda","values":[1]})"})
            .says("cannot be combined"));
  CHECK(attempt("bratu", {"analysis.near=[0,1]"}).says(R"(needs "stability": true)"));
  CHECK(attempt("bratu", {R"j(mesh.cells=["4 + ceil(lambda)",4])j"}).says("other cells"));
}

TEST_CASE("Beck's column flutters where its two lowest modes meet") {
  const Results results = run(
      "column", {R"(boundary_conditions.1={"type":"pressure","on":"right","value":"F"})",
                 continuation("F", 1e8, 1.5e8), "analysis.stability=true", "analysis.near=[0,320]",
                 "analysis.count=2", GENERATE("analysis.max_step=0.3", "analysis.max_step=0.2"),
                 R"(analysis.follow={"parameter":"E","range":[2e11,2.1e11]})"});
  CHECK(std::abs(critical(results, 0) / column_stress / 20.051 - 1) < 3e-3);
  CHECK(std::abs(results.summary("/critical_points/0/imag") / std::sqrt(column_stress / 7800) /
                     11.016 -
                 1) < 5e-3);
  CHECK(results.last("E") == 2.1e11);
  CHECK(std::abs(results.last("F") / critical(results, 0) - 1.05) < 1e-6);
}

TEST_CASE("a column buckles to both sides along the elastica") {
  const double euler = pi_squared / 4 * column_stress;
  const Results results =
      run("column", {continuation("F", 0, 1.015397 * euler), "analysis.switch_branches=true"});
  CHECK(distance(critical_values(results, "branch"), {euler}) < 1e-3 * euler);
  // At this load, the tip has turned through 20 degrees.
  CHECK(std::abs(std::ranges::max(results["tip.dy"]) - 0.2194) < 3e-3);
  CHECK(std::abs(std::ranges::min(results["tip.dy"]) + 0.2194) < 3e-3);
}

TEST_CASE("the elastica has no branch point but Euler's") {
  const Results results = run("column", {continuation("F", 0, 2e7), "analysis.switch_branches=true",
                                         "analysis.max_points=14"});
  CHECK(peak(results["tip.dy"]) > 0.3);
  CHECK(critical_values(results, "branch").size() == 1);
}

TEST_CASE("undamped modes are not suspected of being unstable") {
  const Results results = run("column", {continuation("F", 0, 1e7), "mesh.cells=[20,2]",
                                         "analysis.stability=true", "analysis.max_step=1"});
  CHECK(peak(results["stability.unstable"]) == 0);
  CHECK(!results.says("warning"));
}

TEST_CASE("each Hopf point of a cluster of modes is found") {
  const Results results =
      run("rotating_reaction", {continuation("a", 0, 1), "analysis.stability=true",
                                fmt::format("analysis.count={}", GENERATE(1, 8))});
  const double first = 0.01 * pi_squared;
  CHECK(distance(critical_values(results, "hopf"), {first, 4 * first, 9 * first}) < 1e-5);
  CHECK(results.last("stability.unstable") == 3);
}

TEST_CASE("long steps along the zero solution find each branch point once", "[ranks]") {
  const Results results = run("heated_slab",
                              {"elements.heat.source=a*u - u^3", "mesh.cells=[200,1]",
                               continuation("a", 0, 9000), "analysis.max_step=1"},
                              GENERATE(1, 2));
  const std::vector<double> found = critical_values(results, "branch");
  REQUIRE(found.size() == 30);
  for (int n = 1; n <= 30; ++n) CHECK(std::abs(found[n - 1] / (n * n * pi_squared) - 1) < 1e-4);
}

TEST_CASE("a branch that crosses the zero solution is followed in any units") {
  const double unit = GENERATE(1e-9, 1.0, 1e9);
  const Results results =
      run("heated_slab", {fmt::format("elements.heat.source=a*u - u^2/{}", unit),
                          "boundary_conditions=[]", "mesh.cells=[2,1]", "parameters.a=-1",
                          continuation("a", -1, 1), "analysis.switch_branches=true"});
  CHECK(distance(critical_values(results, "branch"), {0}) < 1e-8);
  CHECK(std::abs(std::ranges::max(results["centre.u"]) / unit - 1) < 1e-8);
  CHECK(std::abs(std::ranges::min(results["centre.u"]) / unit + 1) < 1e-8);
}

TEST_CASE("a branch reaches a solution that is zero") {
  CHECK(run("bratu", coarse_bratu +
                         Words{"parameters.lambda=5", continuation("lambda", 0, 5), "expect=null"})
            .last("lambda") == 0);
}

TEST_CASE("a fold is found whatever the field's offset") {
  const int offset = GENERATE(300, 10000);
  const Results results =
      run("heated_slab",
          {fmt::format("elements.heat.source=a*exp(u - {})", offset),
           fmt::format("boundary_conditions.0.u={}", offset), fmt::format("initial.u={}", offset),
           continuation("a", 0, 5), "analysis.max_points=30"});
  CHECK(distance(critical_values(results, "fold"), {3.513830719}) < 1e-5);
}

TEST_CASE("a thread at rest and a straight beam have their branch points") {
  const Results thread = run("jet", {"mesh.cells=[6,3]", "initial=null", "parameters.k=1.3",
                                     continuation("k", 1.3, 0.7), "expect=null"});
  CHECK(distance(critical_values(thread, "branch"), {1}) < 1e-4);
  const Results beam = run(
      "heated_slab",
      {"mesh=null", "boundary_conditions=null", "monitors=null",
       R"(geometry={"axis":{"type":"line","from":[0,0],"to":[1,0]}})",
       R"(elements={"beam":{"type":"kirchhoff_love_beam","curve":"axis","cells":20,"thickness":0.01,"prestress":"-a"}})",
       continuation("a", 0, 2e-4)});
  CHECK(distance(critical_values(beam, "branch"), {pi_squared * 1e-4 / 12}) < 1e-9);
}
