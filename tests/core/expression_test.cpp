#include <cmath>
#include <complex>
#include <numbers>

#include "case/scope.hpp"
#include "runnel/error.hpp"
#include "testing.hpp"

namespace {

double value(const std::string& text, const std::string& names = "{}") {
  const runnel::CaseFile input{"case.json", runnel::parse_json(names, "case.json")};
  runnel::Scope scope(input);
  scope.compile_names();
  return scope.compile(text, "x y t", "here")({{0.5, -4}, 2});
}

}  // namespace

TEST_CASE("real and complex arithmetic agree on every operator") {
  const std::vector<std::pair<std::string, double>> table{
      {"-x^2", -0.25},
      {"2^3^2", 512},
      {"y^2", 16},
      {"y^3", -64},
      {"2^-1", 0.5},
      {"1 - 2 - 3", -4},
      {"8/4/2", 1},
      {"1/2", 0.5},
      {"1e-3*1E+3 + .5", 1.5},
      {"x < 1 ? 3 : 4", 3},
      {"(x < 1)*5", 5},
      {"(x < 1) + (y < 1)", 2},
      {"x ? 3 : 4", 3},
      {"x > 1 ? 1 : y > 0 ? 2 : 3", 3},
      {"x >= 0.5 && y != 0", 1},
      {"x == 1 || t <= 1", 0},
      {"log(exp(t))", 2},
      {"max(x, y, t) + min(x, y)", -2},
      {"abs (y)", 4},
      {"mod(y, 3)", 2},
      {"pow(y, 2)", 16},
      {"atan2(1, 1)", std::numbers::pi / 4},
      {"0.5 && 1", 1},
      {"0.5 || 0", 1},
      {"real(exp(+I))", std::cos(1)},
  };
  for (const auto& [text, expected] : table) {
    CAPTURE(text);
    CHECK(std::abs(value(text) - expected) < 1e-13);
    CHECK(std::abs(value("imag(I*(" + text + "))") - expected) < 1e-13);
  }
  CHECK(value("pi") == std::numbers::pi);
}

TEST_CASE("complex values follow std::complex") {
  using namespace std::complex_literals;
  CHECK(value("imag(sqrt(y))") == 2);
  CHECK(value("imag(sqrt(-4))") == 2);
  CHECK(value("I^2") == -1);
  CHECK(value("real(true_amp*exp(I))", R"({"parameters": {"true_amp": 2}})") == 2 * std::cos(1));
  CHECK(std::abs(value("real(sinh(k*x)/k^1.5)", R"j({"parameters": {"k": "sqrt(3*I)"}})j") -
                 std::real(std::sinh(0.5 * std::sqrt(3.0i)) / std::pow(std::sqrt(3.0i), 1.5))) <
        1e-14);
}

TEST_CASE("names may use each other in any order") {
  CHECK(value("c + e",
              R"({"definitions": {"c": "a*x"}, "parameters": {"a": "2*b", "b": 3, "e": 1}})") == 4);
}

TEST_CASE("an expression that would mean something else is refused") {
  for (const char* text : {"1,5", "x = 1", "x**2", "2x", "2 x", "", "sqrt(y)", "1/(x - 0.5)", "I",
                           "s", "min()", "1 +", "x & y", "5%", "0 < x < 1", "1 > 2*(x + 1) >= 0",
                           "min(5, log(y))", "max(1, log2(y))", "sqrt(y) > 1"}) {
    CAPTURE(text);
    CHECK_THROWS_AS(value(text), runnel::Error);
  }
}

TEST_CASE("a complex value on the way is not lost in a comparison") {
  CHECK(value("max(1, abs(sqrt(y)))") == 2);
  CHECK(value("max(x, abs(sqrt(-4)))") == 2);
  CHECK(value("abs(y^0.5) > 1") == 1);
  CHECK(value("y > 0 && sqrt(y) > 1") == 0);
  CHECK(value("y > 0 ? sqrt(y) : (0 < x) < 2") == 1);
}
