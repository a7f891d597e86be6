// Cases as people's editors save them, and input beyond the limits.

#include "testing.hpp"

namespace {

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

std::string utf16(const std::string& latin1, bool big_endian) {
  std::string bytes;
  for (const char letter : latin1)
    bytes += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return bytes;
}

}  // namespace

TEST_CASE("a case gives the same result however it was saved") {
  const std::string latin1 =
      replaced(read_file(case_file("poiseuille")), "\"mesh\"", "\"title\": \"caf\xE9\",\n\"mesh\"");
  const std::string clean = replaced(latin1, "\xE9", "é");
  const Trace expected = run("poiseuille").trace;
  const Scratch folder;
  for (const std::string& text :
       {"\xEF\xBB\xBF" + clean, "\xFF\xFE" + utf16(latin1, false), "\xFE\xFF" + utf16(latin1, true),
        utf16(latin1, false), latin1, replaced(clean, "\n", "\r\n"), replaced(clean, "\n", "\r"),
        replaced(clean, "[4, 3]", "[4.0, \" 3 \", /* rows */ ]")}) {
    const Results results = run(folder.write("mes données/cas d'été.json", text));
    CHECK(results.trace.rows == expected.rows);
    CHECK(results.summary_text("/case/title") == "café");
  }
  const Results comma =
      attempt(folder.write("comma.json", replaced(clean, "\"Re\": 10", "\"Re\": \"10,5\"")));
  CHECK(comma.says("decimal point"));
  CHECK(attempt(folder.write("bare.json", replaced(clean, "\"Re\": 10", "\"Re\": 10,5")))
            .says("decimal point"));
}

TEST_CASE("a locale with a decimal comma changes nothing") {
  const Scratch folder;
  REQUIRE(execute({"localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder / "de_DE"}).status == 0);
  const Words german{"env", "LOCPATH=" + folder / "", "LC_ALL=de_DE"};
  REQUIRE(execute(german + Words{"printf", "%.1f", "1"}).output == "1,0");
  REQUIRE(execute(german + runner({"run", case_file("taylor_green"), "--out", folder / "out"}))
              .status == 0);
  CHECK(read_csv(folder / "out/trace.csv").rows == run("taylor_green").trace.rows);
}

TEST_CASE("input beyond the limits is refused at once") {
  const Scratch folder;
  const double usual = run("poiseuille").peak_megabytes;
  const auto check = [&](const Results& results, const std::string& reason) {
    INFO(results.output.substr(0, 300));
    CHECK(results.status == 2);
    CHECK(results.says(reason));
    CHECK(results.peak_megabytes < usual + 50);
  };
  check(attempt("poiseuille", {"mesh.cells=[2000000,2000000]"}), "too many");
  check(attempt("poiseuille", {R"(refine=[{"levels":20}])"}), "fewer levels");
  check(attempt("poiseuille",
                {"definitions.U=" + std::string(500, '(') + '1' + std::string(500, ')')}),
        "nested");
  check(attempt("poiseuille", {"definitions.U=" + std::string(20000, '1')}),
        "at most 10000 characters");
  check(attempt(folder.write("deep.json", std::string(100000, '['))), "nested");
  check(attempt(folder.write("large.json", std::string(5 << 20, ' ') + "{}")), "at most 4 MB");
  check(attempt("rayleigh_channel", {"time.steps=null", "time.end=1", "time.dt=1e-300"}),
        "too small");
}

TEST_CASE("a monitor's name stays text in the trace and in Tecplot files") {
  const Results results =
      run("poiseuille", {R"j(monitors={"=cmd(\"a\",1)\n":{"type":"flow_rate","on":"top"}})j",
                         R"(output=[{"type":"tecplot"}])"});
  CHECK(
      read_file(results.file("trace.csv")).starts_with("time,\"'=cmd(\"\"a\"\",1)\n.value\"\n0,"));
  CHECK(read_file(results.file("tecplot/trace.dat"))
            .starts_with("VARIABLES=\"time\",\"=cmd('a',1) .value\"\nZONE\n"));
}
