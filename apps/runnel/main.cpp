#include <CLI/CLI.hpp>
#include <algorithm>
#include <csignal>
#include <filesystem>
#include <functional>
#include <iostream>

#include "manual_page.hpp"
#include "ranks.hpp"
#include "runnel/check.hpp"
#include "runnel/compare.hpp"
#include "runnel/examples.hpp"
#include "runnel/manual.hpp"
#include "runnel/plugin.hpp"
#include "runnel/run.hpp"

namespace {

using runnel::Status;

struct Arguments {
  std::vector<std::string> words;  ///< The command line, without the program's name.
  int ranks = 0;                   ///< Zero without `-j`.
  bool is_own_rank = false;
  runnel::Case input;
  std::vector<std::string> files;
  runnel::RunOptions run{.quiet = false};
  runnel::ConvergenceOptions convergence;
  std::string direction;
  std::string page = "results/comparison.html";
  runnel::CheckOptions check;
  bool markdown = false;
  std::string type;
  std::string name;
};

constexpr int exit_status(Status status) { return static_cast<int>(status); }
int verdict(bool passed) { return exit_status(passed ? Status::done : Status::check_failed); }

/// Runs a command that needs MPI.
int with_runtime(const std::function<int(const runnel::Runtime&)>& command) {
  runnel::keep_freed_memory();
  const runnel::Runtime runtime;
  try {
    return command(runtime);
  } catch (const std::exception& failure) {
    return runtime.report(failure);
  }
}

volatile std::sig_atomic_t stop_signal = 0;

void note_signal(int number) { stop_signal = number; }
void note_relayed_signal(int number) {
  stop_signal = number == relayed_interrupt ? SIGINT : SIGTERM;
}

/// Lets the run end in order: after its step on a first SIGINT or SIGTERM, and with a message if a
/// file grows too large. A second such signal ends it at once.
void catch_signals(bool is_own_rank) {
  struct sigaction action {};
  action.sa_handler = note_signal;
  action.sa_flags = static_cast<int>(SA_RESTART | SA_RESETHAND);
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
  for (const int number : {SIGXFSZ, SIGPIPE}) std::signal(number, SIG_IGN);
  if (!is_own_rank) return;
  action.sa_handler = note_relayed_signal;
  for (const int number : {relayed_interrupt, relayed_termination})
    sigaction(number, &action, nullptr);
}

std::string results_folder(const Arguments& arguments, const char* suffix) {
  if (!arguments.run.folder.empty()) return arguments.run.folder;
  return "results/" + std::filesystem::path(arguments.input.file).stem().string() + suffix;
}

int run(Arguments& arguments) {
  if (arguments.ranks > 0 && !arguments.is_own_rank) {
    if (const auto status = run_on_ranks(arguments.ranks, arguments.words)) return *status;
  }
  arguments.run.folder = results_folder(arguments, "");
  arguments.run.stop = &stop_signal;
  catch_signals(arguments.is_own_rank);
  return with_runtime([&](const runnel::Runtime& runtime) {
    const int signal = runnel::run(runtime, arguments.input, arguments.run).stopped_by;
    return signal == 0 ? exit_status(Status::done) : 128 + signal;
  });
}

int converge(Arguments& arguments) {
  using In = runnel::ConvergenceOptions::In;
  arguments.convergence.in = arguments.direction == "time" ? In::time : In::space;
  arguments.convergence.folder = results_folder(arguments, "_convergence");
  return with_runtime([&](const runnel::Runtime& runtime) {
    runnel::converge(runtime, arguments.input, arguments.convergence, std::cout);
    return exit_status(Status::done);
  });
}

int check(Arguments& arguments) {
  return with_runtime([&](const runnel::Runtime& runtime) {
    return verdict(runnel::check(runtime, arguments.input, arguments.check, std::cout));
  });
}

int verify(Arguments& arguments) {
  return with_runtime([&](const runnel::Runtime& runtime) {
    int worst = 0;
    for (const std::string& file : arguments.files) {
      arguments.input.file = file;
      try {
        worst = std::max(worst, verdict(runnel::verify(runtime, arguments.input, std::cout)));
      } catch (const std::exception& failure) {
        worst = std::max(worst, runtime.report(failure));
      }
    }
    return worst;
  });
}

int print(const std::string& text) {
  if (!(std::cout << text << std::flush))
    throw runnel::Error(Status::write_failed, "cannot write to the standard output.");
  return exit_status(Status::done);
}

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "runnel " + runnel::version() + ", interface revision " +
                                           std::to_string(runnel::api_revision));
    app_.require_subcommand(0, 1);
    app_.footer(
        "To start, `runnel examples` lists ready cases, and says where the manual is.\n\n"
        "Exit status: 0 done; 1 a check or expectation failed; 2 bad input; 3 the solve failed;\n"
        "4 could not write; 128+N stopped by signal N.");

    CLI::App& run_command = add_for_case("run", "Run a case, on one rank or several", run);
    run_command.add_option("-j,--ranks", arguments_.ranks, "Start this many ranks [1]")
        ->type_name("N")
        ->check(CLI::Range(1, 100000).description(""));
    run_command.add_flag(own_rank_flag, arguments_.is_own_rank)->group("");
    run_command.add_option("--out", arguments_.run.folder, "Folder for the results [results/CASE]")
        ->type_name("DIR");
    run_command.add_flag("--quiet", arguments_.run.quiet, "Print only warnings and errors");
    run_command.add_flag("--resume", arguments_.run.resume,
                         "Continue from the newest good checkpoint in the folder");
    CLI::App& check_command =
        add_for_case("check", "Validate a case and show its boundaries, without solving", check);
    check_command.add_flag("--jacobian", arguments_.check.jacobian,
                           "Compare the Jacobian with finite differences");
    check_command
        .add_option("--picture", arguments_.check.picture, "Draw the boundaries in this SVG file")
        ->type_name("FILE");

    add_case_options(add("verify", "Run cases and compare with their \"expect\"", verify))
        .add_option("CASE", arguments_.files, "Case files")
        ->required();
    CLI::App& study = add_for_case(
        "converge", "Refine a case in space or time, and show the observed orders", converge);
    study.add_option("--in", arguments_.direction, "What to refine")
        ->required()
        ->check(CLI::IsMember({"space", "time"}));
    study.add_option("--levels", arguments_.convergence.levels, "How many runs [4]")
        ->check(CLI::Range(3, 10));
    study
        .add_option("--out", arguments_.run.folder,
                    "Folder for the table and plot [results/CASE_convergence]")
        ->type_name("DIR");
    add_compare_command();
    add_example_commands();
    add_manual_commands();
  }

  void add_compare_command() {
    CLI::App& compare = add_plain("compare", "Plot the monitors of several runs on the same axes",
                                  [](Arguments& given) {
                                    runnel::compare_runs(given.files, given.page);
                                    return print("Wrote " + given.page + '\n');
                                  });
    compare.add_option("DIR", arguments_.files, "The results folders of the runs")->required();
    compare.add_option("--out", arguments_.page, "The page to write [results/comparison.html]")
        ->type_name("FILE");
  }

  void add_example_commands() {
    add_plain("examples", "List the cases that come with Runnel",
              [](Arguments&) { return print(runnel::list_shipped_cases()); });
    add_plain("example", "Copy one of those cases into this folder, with its mesh",
              [](Arguments& given) { return print(runnel::copy_shipped_case(given.name)); })
        .add_option("NAME", arguments_.name, "A name that `runnel examples` lists")
        ->required();
  }

  void add_manual_commands() {
    add("plugins", "List the installed types",
        [](Arguments& given) { return print(runnel::list_plugins(given.input.plugins)); });
    CLI::App& describe = add("describe", "Show a type's parameters", [](Arguments& given) {
      return print(given.markdown ? runnel::reference_page(given.input.plugins)
                                  : runnel::describe(given.input.plugins, given.type));
    });
    describe.add_option("TYPE", arguments_.type,
                        "A type; without one, the top-level keys of a case");
    describe.add_flag("--markdown", arguments_.markdown, "Show all types, as a Markdown page");
    add("schema", "Print a JSON Schema for cases, for editors",
        [](Arguments& given) { return print(runnel::case_schema(given.input.plugins)); });
    CLI::App& scaffold =
        add("new-plugin", "Write a working plugin project into ./NAME",
            [](Arguments& given) { return print(runnel::new_plugin(given.type, given.name)); });
    scaffold
        .add_option(
            "KIND", arguments_.type,
            "element, mesh, node_update, time_stepper, boundary_condition, curve or monitor")
        ->required();
    scaffold.add_option("NAME", arguments_.name, "The new type's name")->required();
    app_.add_flag("--manual-page")->group("");
  }

  int execute(int count, char** words) {
    std::vector<std::string> names;
    for (const auto& [command, action] : commands_) names.push_back(command->get_name());
    if (count > 1 && words[1][0] != '-' && std::ranges::count(names, words[1]) == 0) {
      throw runnel::Error(Status::bad_input, "unknown command \"" + std::string(words[1]) + "\". " +
                                                 runnel::suggest(words[1], names));
    }
    arguments_.words.assign(words + 1, words + count);
    try {
      app_.parse(count, words);
    } catch (const CLI::ParseError& error) {
      return exit_status(app_.exit(error) == 0 ? Status::done : Status::bad_input);
    }
    if (app_.count("--manual-page") > 0) return print(manual_page(app_));
    for (const auto& [command, action] : commands_) {
      if (command->parsed()) return action(arguments_);
    }
    std::cerr << app_.help();
    return exit_status(Status::bad_input);
  }

 private:
  using Action = int (*)(Arguments&);

  CLI::App& add_plain(const std::string& name, const std::string& help, Action action) {
    return *commands_.emplace_back(app_.add_subcommand(name, help), action).first;
  }

  /// A command that loads plugins.
  CLI::App& add(const std::string& name, const std::string& help, Action action) {
    CLI::App& command = add_plain(name, help, action);
    command
        .add_option("--plugin-path", arguments_.input.plugins.folders,
                    "Search this folder for plugins first")
        ->type_name("DIR")
        ->allow_extra_args(false);
    return command;
  }

  CLI::App& add_case_options(CLI::App& command) {
    command
        .add_option("--set", arguments_.input.changes,
                    "Change the case, as in mesh.cells=[10,20]; null removes a key")
        ->type_name("PATH=VALUE")
        ->allow_extra_args(false);
    command.add_flag("!--no-local-plugins", arguments_.input.plugins.local,
                     "Load no library from beside the case, or from its plugin_path");
    return command;
  }

  CLI::App& add_for_case(const std::string& name, const std::string& help, Action action) {
    CLI::App& command = add_case_options(add(name, help, action));
    command.add_option("CASE", arguments_.input.file, "A case file")->required();
    return command;
  }

  CLI::App app_{"Runnel: incompressible flow on moving, adaptive meshes.", "runnel"};
  Arguments arguments_;
  std::vector<std::pair<CLI::App*, Action>> commands_;
};

}  // namespace

int main(int count, char** words) {
  try {
    return CommandLine().execute(count, words);
  } catch (const std::exception& failure) {
    std::cerr << "error: " << failure.what() << '\n';
    const auto* error = dynamic_cast<const runnel::Error*>(&failure);
    return exit_status(error != nullptr ? error->status() : Status::bad_input);
  }
}
