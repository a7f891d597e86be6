#pragma once

#include <memory>
#include <string>
#include <vector>

#include "runnel/trace.hpp"

namespace runnel::testing {

using Words = std::vector<std::string>;
Words operator+(Words first, const Words& second);

/// Paths within the source tree and the build tree.
std::string source(const std::string& path);
std::string built(const std::string& path);
/// The options that load one of `tests/plugins`.
Words test_plugin(const std::string& name);

std::string read_file(const std::string& path);
Trace read_csv(const std::string& path);
Trace reference(const std::string& name);

/// A new folder, removed with its contents.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::string operator/(const std::string& name) const { return path_ + '/' + name; }
  /// Returns the file's path.
  std::string write(const std::string& name, const std::string& contents) const;
  bool has(const std::string& name) const;

 private:
  std::string path_;
};

struct Exit {
  int status = 0;      ///< 128 + N for signal N.
  std::string output;  ///< Standard output and error.
  double peak_megabytes = 0;

  bool says(const std::string& text) const { return output.find(text) != std::string::npos; }
  int count(const std::string& text) const;
};

/// A child process. It is killed if it is not waited for.
class Process {
 public:
  explicit Process(const Words& command);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  void signal(int number) const;
  Exit wait();

 private:
  Scratch scratch_;
  int id_ = 0;
};

Exit execute(const Words& command);
/// The runner's command line, under mpirun for more than one rank.
Words runner(const Words& arguments, int ranks = 1);
/// Each change as `--set CHANGE`; one that starts with - or / is passed on as it is.
Words set(const Words& changes);
/// A case's path, from its name in `cases` or `tests/cases`.
std::string case_file(const std::string& name);

/// A finished `runnel run`.
struct Results : Exit {
  std::shared_ptr<Scratch> folder;  ///< The results are in its "out".
  Trace trace;

  std::string file(const std::string& name) const { return *folder / ("out/" + name); }
  std::vector<double> operator[](const std::string& column) const { return trace.column(column); }
  double last(const std::string& column) const { return trace.column(column).back(); }
  /// From `summary.json`, by JSON pointer: "/solver/residuals".
  double summary(const std::string& pointer) const;
  std::string summary_text(const std::string& pointer) const;
};

/// Runs a case, with no field output unless a change asks for it.
Results attempt(const std::string& name, const Words& changes = {}, int ranks = 1,
                std::shared_ptr<Scratch> folder = std::make_shared<Scratch>());
/// The same, but throws unless the run succeeds.
Results run(const std::string& name, const Words& changes = {}, int ranks = 1,
            std::shared_ptr<Scratch> folder = std::make_shared<Scratch>());
Exit check_jacobian(const std::string& name, const Words& changes = {}, int ranks = 1);

/// The largest difference; infinite if the lengths differ, or only one of a pair is NaN.
double distance(const std::vector<double>& first, const std::vector<double>& second);
/// The largest difference of any column, relative to its peak where that is above one.
double distance(const Trace& first, const Trace& second);
double peak(const std::vector<double>& numbers);
/// The order of convergence, from the errors before and after halving.
double order(double coarse, double fine);

/// Turn the collapsible channels into the coarse ones of the reference traces.
inline const Words coarse_channel{"mesh.cells_along=[5,10,10]", "mesh.cells_across=4"};

}  // namespace runnel::testing
