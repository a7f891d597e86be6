#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace runnel {

/// The contents of `trace.csv`.
struct Trace {
  std::vector<std::string> columns;
  std::vector<std::vector<double>> rows;

  /// Throws `Error` if there is no such column.
  std::vector<double> column(std::string_view name) const;
};

}  // namespace runnel
