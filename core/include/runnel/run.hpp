#pragma once

#include <csignal>
#include <exception>
#include <iosfwd>
#include <string>
#include <vector>

#include "runnel/communicator.hpp"
#include "runnel/error.hpp"
#include "runnel/trace.hpp"

namespace runnel {

/// Keeps MPI and Kokkos running. A program makes one, before any case; it starts and stops only
/// what the program has not started itself.
class Runtime {
 public:
  Runtime();
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

  const Communicator& ranks() const { return ranks_; }

  /// Call it on a rank that caught an exception. Returns whether all other ranks call it too,
  /// within a few seconds.
  bool all_failed() const;
  /// Prints a failure once, and returns the exit status. If only some ranks failed, it aborts all
  /// ranks.
  int report(const std::exception& failure) const;

 private:
  bool started_mpi_;
  bool started_kokkos_;
  Communicator ranks_;
  Communicator failures_;
  mutable bool out_of_step_ = false;
};

/// Where to look for plugins, besides `RUNNEL_PLUGIN_PATH` and the installation.
struct PluginSearch {
  std::vector<std::string> folders{};
  /// Whether to search the case's `plugin_path`, and `plugins/` beside the case.
  bool local = true;
};

struct Case {
  std::string file;
  std::vector<std::string> changes{};  ///< Each PATH=VALUE, as for `--set`.
  PluginSearch plugins{};
};

struct RunOptions {
  std::string folder{};  ///< Empty: write no files.
  bool quiet = true;
  bool resume = false;  ///< Continue from the folder's newest good checkpoint.
  /// If a signal handler sets this, the run finishes its step, saves and returns.
  const volatile std::sig_atomic_t* stop = nullptr;
};

struct SolverCounts {
  long residuals = 0;
  long factorisations = 0;
  long linear_solves = 0;
  long linear_iterations = 0;
  long meshes = 0;
  long rejected_steps = 0;
  GlobalIndex jacobian_entries = 0;
  /// The largest residual entry before and after each iteration of the last solve.
  std::vector<double> last_residuals;
};

struct RunResult {
  Trace trace;
  GlobalIndex unknowns = 0;  ///< The number of unconstrained values at the end of the run.
  GlobalIndex cells = 0;
  long steps = 0;
  SolverCounts solver;
  std::vector<std::string> warnings;
  int stopped_by = 0;  ///< What `RunOptions::stop` held, if the run stopped early.
};

// Each of these is collective, and throws `Error`.

RunResult run(const Runtime& runtime, const Case& input, const RunOptions& options = {});
/// Sets the case up without solving. With `jacobian`, compares that with finite differences, and
/// returns whether they agree.
bool check(const Runtime& runtime, const Case& input, bool jacobian, std::ostream& out);
/// Runs the case, and returns whether it gave what its `expect` says.
bool verify(const Runtime& runtime, const Case& input, std::ostream& out);

struct ConvergenceOptions {
  enum class In { space, time } in = In::space;
  int levels = 4;
  std::string folder{};  ///< For the table and the plot. Empty: write no files.
};

/// Runs the case on ever finer meshes, or with ever shorter steps, and shows the observed orders.
void converge(const Runtime& runtime, const Case& input, const ConvergenceOptions& options,
              std::ostream& out);

/// Makes the process keep the memory that it frees. Factorising again then needs no new pages,
/// which matters where page faults are slow. Call it at the start of a program's `main`.
void keep_freed_memory();

}  // namespace runnel
