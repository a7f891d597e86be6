#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>

#include "runnel/run.hpp"
#include "runnel/solution.hpp"

namespace runnel {

/// A run that its caller takes through one step at a time:
///
///     Session session(runtime, {"case.json"});
///     while (!session.is_finished()) session.step();
///     const RunResult result = session.finish();
///
/// A steady solve is one step, and a sweep goes on from value to value. Every call is collective,
/// and may throw `Error`. After a failure, the session can only be destroyed.
class Session {
 public:
  /// Reads and checks the case, and sets up or resumes its start state. `runtime` must outlive
  /// this.
  Session(const Runtime& runtime, const Case& input, const RunOptions& options = {});
  /// The same for a case that is given as JSON text. `input.file` is not read: it names the case in
  /// messages, and the case's paths are relative to its folder.
  Session(const Runtime& runtime, const Case& input, const std::string& text,
          const RunOptions& options);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  /// Whether the last step is done, or `RunOptions::stop` has stopped the run.
  bool is_finished() const;
  /// Solves the next step, and records it. It does nothing once the run is finished.
  void step();
  /// The same, but it calls `gives_up` before each residual, factorisation and linear solve, and
  /// the run fails if that returns true. On several ranks, `gives_up` is never called.
  void step(const std::function<bool()>& gives_up);

  /// The present value of one of the case's `parameters`.
  double parameter(const std::string& name) const;
  /// Gives some of the case's `parameters` other values, from the next step on. A steady case then
  /// has one more step, which solves it again from its present state. A sweep and a continuation
  /// are refused. If this throws, nothing has changed, and the session can go on.
  void set_parameters(const std::map<std::string, double>& values);

  /// This rank's part of the present state. The reference holds until the next step.
  const Solution& solution() const;
  /// The rows so far.
  const Trace& trace() const;

  /// Writes the last checkpoint, the summary and the writers' last files. Call it once, at the end
  /// or earlier; a run that ends early can be resumed.
  RunResult finish();

 private:
  class Run;
  std::unique_ptr<Run> run_;
};

}  // namespace runnel
