#pragma once

#include <string>
#include <vector>

namespace runnel {

/// Writes one HTML file, `page`, that plots the monitors of several runs on the same axes, and
/// lists how their cases differ. `folders` hold the results of the runs. It needs no `Runtime`.
void compare_runs(const std::vector<std::string>& folders, const std::string& page);

}  // namespace runnel
