#pragma once

#include <span>
#include <string>

#include "runnel/trace.hpp"

namespace runnel {

/// A table as CSV, or one row of it. Numbers round-trip, and a spreadsheet takes no name for a
/// formula.
std::string csv_text(const Trace& trace);
std::string csv_row(std::span<const double> row);

}  // namespace runnel
