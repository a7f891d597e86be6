// Frozen: see README.md.
// A program that uses Runnel as a library. It takes the folder of the cases and that of the built
// plugins, and writes into the present folder.

#include <filesystem>
#include <iostream>
#include <runnel/manual.hpp>
#include <runnel/run.hpp>
#include <sstream>

using namespace runnel;

namespace {

void require(bool holds, const std::string& claim) {
  if (!holds) throw Error(Status::check_failed, "it is no longer true that " + claim + ".");
}

bool has(const std::string& text, const char* part) { return text.find(part) != std::string::npos; }

Case changed(Case input, std::vector<std::string> changes) {
  input.changes = std::move(changes);
  return input;
}

/// The case has one cell, and its exact solution is temperature = x + t.
void solve(const Runtime& runtime, const Case& input) {
  const RunResult result = run(runtime, input);
  require(std::abs(result.trace.column("survey.located").back() - 1.5) < 1e-9, "the run is exact");
  require(result.cells == 1 && result.unknowns == 1 && result.steps == 4, "the sizes are right");
  require(result.solver.meshes == 1 && result.solver.linear_solves >= 1 &&
              result.solver.rejected_steps == 0 && result.solver.jacobian_entries == 1 &&
              !result.solver.last_residuals.empty(),
          "the solver's work is counted");
  require(has(result.warnings.at(0), "the echo is listening"), "a plugin can warn");

  const volatile std::sig_atomic_t stop = SIGINT;
  const RunResult part = run(runtime, input, {.folder = "stopped", .stop = &stop});
  require(part.stopped_by == SIGINT && part.steps < 4, "a run can be stopped");
  const RunResult rest = run(runtime, input, {.folder = "stopped", .resume = true});
  require(rest.stopped_by == 0 && rest.trace.rows.size() == 5, "a run can be resumed");
}

void judge(const Runtime& runtime, const Case& input) {
  std::ostringstream out;
  require(check(runtime, input, true, out), "the Jacobian is right");
  require(verify(runtime, input, out), "a right expectation holds");
  require(!verify(runtime, changed(input, {"expect.0.value=99"}), out), "a wrong one fails");
  for (const auto in : {ConvergenceOptions::In::space, ConvergenceOptions::In::time}) {
    const std::string folder = in == ConvergenceOptions::In::space ? "in_space" : "in_time";
    std::ostringstream table;
    converge(runtime, changed(input, {"monitors.survey=null"}), {in, 2, folder}, table);
    require(has(table.str(), "error.temperature_l2") && !std::filesystem::is_empty(folder),
            "a study of convergence gives a table and files");
  }
}

void refuse(const Runtime& runtime, const Case& input) {
  for (const std::string change :
       {"size=0", "size=11", "size=null", "group.count=1", "group.count=2.5", "colour=blue",
        "list=[1]", "list=[1,2,3,4]", "arrow=[1]", "unheard_of=1"}) {
    Status status = Status::done;
    try {
      run(runtime, changed(input, {"monitors.echo." + change}));
    } catch (const Error& error) {
      status = error.status();
    }
    require(status == Status::bad_input, change + " is refused");
  }
  require(runtime.all_failed(), "a failure on the only rank is one on all");
  require(runtime.report(Error(Status::write_failed, "this message is part of the test.")) == 4,
          "a failure gives its exit status");
}

void read_manual(const PluginSearch& search) {
  require(version().find_first_of("0123456789") != std::string::npos, "there is a version");
  require(has(list_plugins(search), "frozen_piston"), "a plugin is listed");
  require(has(describe(search, "frozen_echo"), "A bounded number."), "a type is described");
  require(has(describe(search, "frozen_syrup"), "thickness"), "so is one of a plugin's own kind");
  require(has(reference_page(search), "frozen_tank"), "the reference has a plugin's types");
  require(has(case_schema(search), "frozen_stokes"), "the schema has them too");
  require(has(new_plugin("monitor", "fresh"), "fresh") &&
              std::filesystem::exists("fresh/CMakeLists.txt"),
          "a new plugin can be started");
}

}  // namespace

int main(int count, char** words) {
  if (count != 3) return 2;
  keep_freed_memory();
  const Runtime runtime;
  try {
    const Case input{std::string(words[1]) + "/echo_1.json", {}, {{words[2]}, false}};
    solve(runtime, input);
    judge(runtime, input);
    refuse(runtime, input);
    read_manual(input.plugins);
    if (runtime.ranks().is_root()) std::cout << "The program passed.\n";
  } catch (const std::exception& failure) {
    return runtime.report(failure);
  }
}
