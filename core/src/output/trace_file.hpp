#pragma once

#include <span>
#include <string>

#include "runnel/trace.hpp"

namespace runnel {

/// Lines of `trace.csv`. Numbers round-trip, and a spreadsheet takes no name for a formula.
std::string csv_header(const Trace& trace);
std::string csv_row(std::span<const double> row);

}  // namespace runnel
