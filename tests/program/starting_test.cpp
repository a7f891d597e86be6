// What a new user meets first: the examples, -j, the manual page and completion.

#include <filesystem>
#include <sstream>

#include "runnel/examples.hpp"
#include "runnel/manual.hpp"
#include "runnel/plugin.hpp"
#include "testing.hpp"

namespace {

Exit execute_in(const Scratch& folder, const Words& arguments) {
  return execute(Words{"env", "-C", folder / ""} + runner(arguments));
}

/// What bash offers after these words, the last of which is under the cursor.
Words completions(const Words& words) {
  const Exit result = execute(Words{"bash", "-c", R"(source "$0"; COMP_WORDS=("$@")
      COMP_CWORD=$(($# - 1)); _runnel "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}")",
                                    source("apps/runnel/completion.bash")} +
                              runner(words));
  Words offered;
  std::istringstream text(result.output);
  for (std::string word; text >> word;) offered.push_back(word);
  return offered;
}

}  // namespace

TEST_CASE("the version comes with the revision of the interface") {
  CHECK(execute(runner({"--version"})).output ==
        fmt::format("runnel {}, interface revision {}\n", runnel::version(), runnel::api_revision));
}

TEST_CASE("an example is copied with its files, and replaces nothing") {
  const Exit list = execute(runner({"examples"}));
  CHECK(list.says("Steady flow past a cylinder"));
  const Scratch folder;
  for (const std::string name : {"artery_outlet", "cylinder_pulse", "cylinder", "cylinder"}) {
    CHECK(list.says("  " + name + ' '));
    CHECK(execute_in(folder, {"example", name}).says("runnel run " + name + ".json"));
  }
  CHECK(execute_in(folder, {"check", "artery_outlet.json"}).status == 0);
  CHECK(execute_in(folder, {"check", "cylinder_pulse.json"}).status == 0);
  CHECK(execute_in(folder, {"verify", "cylinder.json"}).status == 0);

  folder.write("beat.csv", "mine");
  const Exit refused = execute_in(folder, {"example", "bifurcation"});
  CHECK(refused.status == 2);
  CHECK(refused.says("beat.csv exists already"));
  CHECK(read_file(folder / "beat.csv") == "mine");
  CHECK_FALSE(folder.has("bifurcation.json"));
  CHECK(execute_in(folder, {"example", "stenossis"}).says(R"(Did you mean "stenosis")"));
}

TEST_CASE("the copy of every example is a valid case", "[slow]") {
  for (const runnel::ShippedCase& example : runnel::shipped_cases()) {
    const Scratch folder;
    execute_in(folder, {"example", example.name});
    const Exit result = execute_in(folder, {"check", example.name + ".json"});
    INFO(result.output);
    CHECK(result.status == 0);
  }
}

TEST_CASE("the option -j starts its own ranks, or says why it cannot", "[ranks]") {
  const Results results = run("poiseuille", {"-j3"});
  CHECK(results.summary("/ranks") == 3);
  CHECK(results.last("error.velocity_l2") < 1e-12);

  const Results wrong = attempt("poiseuille", {"--ranks=2", "mesh.cels=1"});
  CHECK(wrong.status == 2);
  CHECK(wrong.count("error:") == 1);
  CHECK(attempt("poiseuille", {"-j0"}).status == 2);
  CHECK(attempt("poiseuille", {"-j2"}, 2).says("mpirun has started this process"));

  const Scratch folder;
  const Words command =
      runner({"run", case_file("poiseuille"), "--out", folder / "out", "-j", "2"});
  const Exit without = execute(Words{"env", "PATH=" + folder / ""} + command);
  CHECK(without.status == 2);
  CHECK(without.says("needs mpirun or mpiexec"));
  CHECK(execute(Words{"env", "SLURM_STEP_ID=0"} + command).says("srun has started"));
  CHECK_FALSE(folder.has("out"));
}

TEST_CASE("a long run on one rank suggests -j once, and a short one does not", "[ranks]") {
  // The forcing fails in the third step, so the long run is only begun.
  const auto hints = [](const std::string& steps) {
    return attempt("rayleigh_channel", {"mesh.cells=[70,70]", "time.steps=" + steps,
                                        R"j(elements.flow.body_force=["sqrt(0.06 - t)",0])j"})
        .count("runnel run -j 2");
  };
  if (std::stoi(execute({"nproc"}).output) > 1) CHECK(hints("10000") == 1);
  CHECK(hints("2") == 0);
}

TEST_CASE("the manual page and completion have the runner's commands and options") {
  const Exit page = execute({"env", "MANWIDTH=200", "LC_ALL=C", "man", "--warnings", "-l",
                             built("apps/runnel/runnel.1.gz")});
  CHECK_FALSE(page.says("troff:"));
  const Words commands = completions({""});
  CHECK(commands.size() >= 10);
  for (const std::string& command : commands) {
    CHECK(page.says("runnel " + command));
    for (const std::string& option : completions({command, "--"})) CHECK(page.says(option));
  }
  CHECK(completions({"exa"}) == Words{"examples", "example"});
  CHECK(completions({"run", "--r"}) == Words{"--ranks", "--resume"});
  CHECK(completions({"run", "--no"}) == Words{"--no-local-plugins"});
  CHECK(completions({"run", "--own"}).empty());
  CHECK(completions({"example", "sten"}) == Words{"stenosis"});
  CHECK(completions({"describe", "tay"}) == Words{"taylor_hood"});
  CHECK(completions({"new-plugin", "m"}) == Words{"mesh", "monitor"});
  CHECK(completions({"converge", "--in", ""}) == Words{"space", "time"});
}
