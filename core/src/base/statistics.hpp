#pragma once

#include <limits>
#include <span>
#include <string>
#include <vector>

namespace runnel {

struct Window {
  double from = -std::numeric_limits<double>::infinity();
  double to = std::numeric_limits<double>::infinity();
};

const std::vector<std::string>& statistic_names();

/// A number for each of those names, from the rows in the window that are not NaN; of an unsteady
/// sweep, from its last run. The mean is over time, and the frequency is in cycles per unit time.
/// What the rows do not determine is NaN.
std::vector<double> statistics(std::span<const double> times, std::span<const double> values,
                               const Window& window);

}  // namespace runnel
