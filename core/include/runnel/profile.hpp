#pragma once

#include "runnel/solution.hpp"
#include "runnel/trace.hpp"

namespace runnel {

/// Optional interface of a `Monitor` that also gives a table, such as values along a wall. The core
/// writes it to `profiles/MONITOR_ROW.csv`, where ROW is the trace's row counted from 0: after each
/// steady solve, and about 20 times in an unsteady run.
class ProfileSource {
 public:
  virtual ~ProfileSource() = default;
  /// It is called after `measure`. Only the root rank's table is used. Collective.
  virtual Trace profile(const Solution& solution) = 0;
};

}  // namespace runnel
