#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "testing.hpp"

namespace {

const Words coarse_bratu{"mesh.cells=[8,8]", "analysis.max_points=34"};

double critical(const Results& results, int number) {
  return results.summary(fmt::format("/critical_points/{}/value", number));
}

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
