#include "output/trace_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runnel/error.hpp"

namespace runnel {

std::vector<double> Trace::column(std::string_view name) const {
  const auto found = std::ranges::find(columns, name);
  if (found == columns.end()) {
    throw Error(Status::bad_input,
                fmt::format("the trace has no column \"{}\". {}", name, suggest(name, columns)));
  }
  std::vector<double> result;
  result.reserve(rows.size());
  for (const auto& row : rows) result.push_back(row[found - columns.begin()]);
  return result;
}

std::string csv_text(const Trace& trace) {
  std::string line;
  for (std::string name : trace.columns) {
    if (name.find_first_of("=+-@\t\r ") == 0) name.insert(name.begin(), '\'');
    if (name.find_first_of(",;\t\"\r\n") != std::string::npos) {
      std::string quoted = "\"";
      for (const char letter : name) quoted.append(letter == '"' ? 2 : 1, letter);
      name = quoted + '"';
    }
    line += (line.empty() ? "" : ",") + name;
  }
  line += '\n';
  for (const auto& row : trace.rows) line += csv_row(row);
  return line;
}

std::string csv_row(std::span<const double> row) {
  std::string line;
  for (const double number : row) {
    if (!line.empty()) line += ',';
    line += std::isnan(number) ? "nan" : fmt::format("{}", number + 0.0);
  }
  return line + '\n';
}

}  // namespace runnel
