#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runnel/problem.hpp"
#include "runnel/setting.hpp"
#include "runnel/trace.hpp"

namespace runnel {

/// What an analysis has found so far.
struct Findings {
  /// Each is written to NAME.csv. If its last column is "row", and has rows of the trace, the core
  /// adds the parameters of those.
  std::map<std::string, Trace> tables{};
  std::map<std::string, std::string>
      summary{};  ///< Further keys of `summary.json`, each with JSON text.
};

/// Drives a steady problem, in place of the usual solve. In a sweep, each value has an analysis of
/// its own. To keep its findings from value to value and through checkpoints, it must be
/// `Stateful`.
class Analysis : public Component {
 public:
  static constexpr std::string_view kind = "analyses";

  /// Its settings that name the parameters that it will change. The core checks them.
  virtual std::vector<Setting> parameters() const { return {}; }
  /// Whether those parameters differ from row to row. They then get columns in the trace.
  virtual bool follows_path() const { return false; }
  /// The names of the columns that it adds to the trace, given those of the monitors' columns.
  virtual std::vector<std::string> quantities(std::span<const std::string> /*measured*/) const {
    return {};
  }

  /// Does one piece of the work, and records at least one state. The core may write a checkpoint,
  /// or stop the run, between two steps. The problem is the same at every call. Collective.
  virtual void step(Problem& problem) = 0;
  virtual bool is_finished(long steps_taken) const { return steps_taken > 0; }
  virtual Findings findings() const { return {}; }
};

}  // namespace runnel
