#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "runnel/function.hpp"
#include "runnel/solution.hpp"

namespace runnel {

/// Measures numbers for the trace.
class Monitor : public Component {
 public:
  static constexpr std::string_view kind = "monitors";

  /// The trace has a column MONITOR.QUANTITY for each.
  virtual std::vector<std::string> quantities() const = 0;
  /// One number per quantity, the same on all ranks. Collective.
  virtual std::vector<double> measure(const Solution& solution) = 0;
};

/// Optional interface of a `Monitor` that has an exact solution.
class ExactSolution {
 public:
  virtual ~ExactSolution() = default;
  /// Returns null if it has no exact solution for that component.
  virtual const Function* exact(const Field& field, int component) const = 0;
};

}  // namespace runnel
