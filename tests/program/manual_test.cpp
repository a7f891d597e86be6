// The manual's commands run, its quotations are true, and its reference is fresh.

#include <cmath>
#include <filesystem>
#include <regex>
#include <sstream>

#include "testing.hpp"

namespace {

namespace fs = std::filesystem;

/// The page's fenced blocks of one language.
Words blocks_of(const std::string& page, const std::string& language) {
  const std::string text = read_file(source(page));
  const std::string fence = "```" + language + '\n';
  Words blocks;
  for (auto at = text.find(fence); at != std::string::npos; at = text.find(fence, at + 1)) {
    blocks.push_back(
        text.substr(at + fence.size(), text.find("\n```", at + 1) - at - fence.size()));
  }
  return blocks;
}

Exit run_in(const Scratch& folder, const std::string& line) {
  return execute({"env", "-C", folder / "", "OMPI_ALLOW_RUN_AS_ROOT=1",
                  "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "OMPI_MCA_rmaps_base_oversubscribe=1", "sh",
                  "-ec", "PATH=$0:$PATH; " + line, built("bin")});
}

/// What follows each occurrence of `opening` in a page, up to a backquote, which is the name of a
/// file; and the contents of the next fenced block.
std::vector<std::pair<std::string, std::string>> files_in(const std::string& page,
                                                          const std::string& opening) {
  const std::string text = read_file(source(page));
  std::vector<std::pair<std::string, std::string>> files;
  for (auto at = text.find(opening); at != std::string::npos; at = text.find(opening, at)) {
    at += opening.size();
    const auto start = text.find('\n', text.find("```", at)) + 1;
    files.emplace_back(text.substr(at, text.find('`', at) - at),
                       text.substr(start, text.find("```", start) - start));
  }
  return files;
}

/// Runs the page's commands, but those that build Runnel. A tutorial starts in an empty folder, as
/// a user of the package does, and other pages beside a copy of the cases.
void run_commands(const std::string& page) {
  const Scratch folder;
  if (!page.starts_with("docs/tutorials/"))
    fs::copy(source("cases"), folder / "cases", fs::copy_options::recursive);
  for (const auto& [name, contents] : files_in(page, "Save this as `"))
    folder.write(name, contents);
  int count = 0;
  for (const std::string& block : blocks_of(page, "sh")) {
    std::istringstream lines(block);
    for (std::string line; std::getline(lines, line);) {
      if (line.starts_with("./dev")) continue;
      const Exit result = run_in(folder, line);
      INFO(line << '\n' << result.output);
      CHECK(result.status == 0);
      ++count;
    }
  }
  CHECK(count > 0);
}

}  // namespace

TEST_CASE("the commands of the README and the first tutorials run") {
  run_commands(GENERATE("README.md", "docs/checkpoints.md", "docs/results.md",
                        "docs/tutorials/oscillating-wall.md",
                        "docs/tutorials/traction-channel.md"));
}
TEST_CASE("the commands of the channel tutorial run") {
  run_commands("docs/tutorials/collapsible-channel.md");
}
TEST_CASE("the commands of the geometry tutorial run") {
  run_commands("docs/tutorials/own-geometry.md");
}
TEST_CASE("the commands of the pipe tutorial run") { run_commands("docs/tutorials/pipes.md"); }
TEST_CASE("the commands of the tutorials on solids, surfaces and blood run") {
  run_commands(
      GENERATE("docs/tutorials/flag.md", "docs/tutorials/thread.md", "docs/tutorials/artery.md"));
}
TEST_CASE("the commands of the tutorial on analyses run") {
  run_commands("docs/tutorials/onset.md");
}
TEST_CASE("the commands of the plugin tutorial run, from the build tree", "[installed]") {
  run_commands("docs/plugins.md");
}

TEST_CASE("the page on failed runs quotes the program's messages") {
  const Scratch folder;
  const Words blocks = blocks_of("docs/troubleshooting.md", "console");
  REQUIRE(blocks.size() > 5);
  for (const std::string& block : blocks) {
    std::istringstream lines(block);
    Exit last;
    for (std::string line; std::getline(lines, line);) {
      if (line.starts_with("$ ")) {
        last = run_in(folder, line.substr(2));
        continue;
      }
      // The page breaks long messages into lines, and has "..." for what it leaves out.
      const std::regex ellipsis(R"( *\.\.\. *)");
      for (std::sregex_token_iterator part(line.begin(), line.end(), ellipsis, -1), end;
           part != end; ++part) {
        INFO(line << '\n' << last.output);
        CHECK(last.says(*part));
      }
    }
  }
}

TEST_CASE("each tutorial shows its whole case, as it is shipped") {
  for (const auto& entry : fs::directory_iterator(source("docs/tutorials"))) {
    if (entry.path().extension() != ".md") continue;
    const std::string page = "docs/tutorials/" + entry.path().filename().string();
    const auto files = files_in(page, "This is the whole of [`");
    INFO(page);
    CHECK_FALSE(files.empty());
    for (const auto& [name, contents] : files)
      CHECK(contents == read_file(source("cases/" + name)));
  }
}

TEST_CASE("the traction tutorial's things to try turn out as it says") {
  const auto top = [](const std::string& velocity) {
    return run(
        "traction_channel",
        {R"(boundary_conditions.3={"type":"dirichlet","on":"top","velocity":)" + velocity + '}'});
  };
  const std::vector<double> usual = reference("traction_CR_exact").column("u");
  const Results enclosed = top("[null,0]");
  CHECK(distance(enclosed["control.u"], usual) < 1e-8);
  CHECK(enclosed.says("zero mean"));
  CHECK(std::abs(top("[0,null]").last("control.u")) < 1e-6);
  const Results pressed =
      run("traction_channel", {R"(boundary_conditions.2.value=["shear","-5*ny"])"});
  CHECK(distance(pressed["control.u"], usual) < 1e-8);
  CHECK(std::abs(pressed.last("control.p") - 5) < 1e-8);

  const auto decay_rate = [](const std::string& name) {
    const std::vector<double> from_rest =
        run(name, {"initial=null", "time.steps=240"})["control.u"];
    const std::vector<double> periodic = run(name, {"time.steps=240"})["control.u"];
    return std::log((from_rest[200] - periodic[200]) / (from_rest[240] - periodic[240]));
  };
  CHECK(std::abs(decay_rate("rayleigh_channel") / decay_rate("traction_channel") - 4) < 0.01);
}

TEST_CASE("what the manual quotes stands in the cases and examples") {
  std::string sources;
  for (const char* folder : {"cases", "docs/examples"}) {
    for (const auto& entry : fs::recursive_directory_iterator(source(folder))) {
      if (entry.is_regular_file()) sources += read_file(entry.path());
    }
  }
  for (const char* page :
       {"docs/plugins.md", "docs/tutorials/oscillating-wall.md",
        "docs/tutorials/traction-channel.md", "docs/tutorials/collapsible-channel.md",
        "docs/tutorials/own-geometry.md", "docs/tutorials/pipes.md", "docs/tutorials/flag.md",
        "docs/tutorials/thread.md", "docs/tutorials/artery.md"}) {
    for (const std::string& block :
         blocks_of(page, "cpp") + blocks_of(page, "json") + blocks_of(page, "text")) {
      INFO(page << '\n' << block);
      CHECK((sources.find(block) != std::string::npos));
    }
  }
}

TEST_CASE("the reference page is fresh") {
  INFO("Run: build/bin/runnel describe --markdown > docs/reference.md");
  CHECK((execute(runner({"describe", "--markdown"})).output ==
         read_file(source("docs/reference.md"))));
}
