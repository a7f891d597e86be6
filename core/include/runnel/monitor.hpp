#pragma once

#include <string>
#include <string_view>
#include <vector>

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

}  // namespace runnel
