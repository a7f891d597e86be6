#include <cmath>
#include <numbers>
#include <string>
#include <utility>

#include "testing.hpp"

namespace {

/// Runs a case whose answer is the table's value.
Results look_up(const std::string& contents, double argument, const Words& changes = {}) {
  const Scratch folder;
  return attempt(
      "poiseuille",
      Words{"tables.f.file=" + folder.write("data.csv", contents),
            R"(elements={"c":{"type":"poisson"}})",
            fmt::format(R"j(boundary_conditions=[{{"type":"dirichlet","on":"all","u":"f({})"}}])j",
                        argument),
            "monitors.error=null"} +
          changes);
}

}  // namespace

TEST_CASE("tables are read as people save them") {
  const std::string contents = GENERATE(
      as<std::string>(), "0,1\n0.5,2.5\n2,1", "t;Q\r\n0;1\r\n0,5;2,5\r\n2;1\r\n;\r\n",
      "\xEF\xBB\xBFMy run, 2024\n# note\ntime\tflow rate\n0\t1\n5e-1\t2.5 # peak\n\n2\t1\n",
      "\"t\",\"Q\"\n\"0\",\"1\"\n\"0,5\",\"2,5\"\n\"2\",\"1\"\n", "  0   1\n 0,5 2,5\n 2 1\n",
      "3 2\n0 1\n5.0D-01 +2.5\n2 1", "0, 1,\r0.5, 2.5,\r2, 1,\r",
      "Zeit (\xB5s)|Q\n0|1\n.5|2.5\n2|1\n");
  const Results results = look_up(contents, 1);
  INFO(contents << '\n' << results.output);
  REQUIRE(results.status == 0);
  CHECK(std::abs(results.last("probe.u") - 2) < 1e-12);
}

TEST_CASE("a table that is ambiguous, unsorted or too short is refused with its line") {
  const auto [contents, message] = GENERATE(
      std::pair{"t,q\n0,1\n2,3\n1,2\n", "data.csv:4: 1 follows 2"},
      std::pair{"0,1\n1,n/a\n2,3\n", "data.csv:2: \"n/a\" is no number"},
      std::pair{"0,x\n1,2\n2,3\n", "data.csv:1:"}, std::pair{"0,1,5\n1,2,6\n", "has 3 columns"},
      std::pair{"0,0\n0,5,1,5\n", "data.csv:2:"},
      std::pair{"0;0.5\n1;1,000\n", "both points and commas"},
      std::pair{"0,1\n0.5,2\n", "data.csv:2: the table runs from 0 to 0.5"},
      std::pair{"5 2\n0 1\n1 2\n2 1\n", "its count is wrong"}, std::pair{"", "two rows"},
      std::pair{"0,1\n#N/A,5\n2,3\n", "data.csv:2:"},
      std::pair{"0,900\n1,\"1,250\"\n2,900\n", "decimals or thousands"});
  const Results results = look_up(contents, 1);
  INFO(results.output);
  CHECK(results.status == 2);
  CHECK(results.says(message));
}

TEST_CASE("periodic tables interpolate a smooth wave to their order") {
  std::string contents = "t,note,q\n";
  for (int i = 0; i < 32; ++i)
    contents += fmt::format("{},a b,{}\n", i / 16.0, std::sin(std::numbers::pi * i / 16));
  const auto [kind, tolerance] =
      GENERATE(std::pair{"linear", 5e-3}, std::pair{"cubic", 5e-6}, std::pair{"fourier", 1e-12});
  const Words changes{R"(tables.f.columns=["t","q"])",
                      std::string("tables.f.interpolation=") + kind};
  CHECK(std::abs(look_up(contents, -2.3, changes + Words{"tables.f.period=2"}).last("probe.u") -
                 std::sin(-2.3 * std::numbers::pi)) < tolerance);
  CHECK(look_up(contents, 1, changes + Words{"tables.f.periodic=true"})
            .says("does not repeat the first"));
}
