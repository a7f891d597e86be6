#include <fmt/core.h>

#include <algorithm>
#include <ostream>

#include "model/sweep.hpp"

namespace runnel {
namespace {

const std::vector<std::string> counts{"unknowns", "cells", "steps"};

/// The last row at the expectation's time, or at its swept value in a steady sweep.
std::size_t row_of(const Setting& expectation, const Trace& trace, std::size_t label_column) {
  const Setting& at = expectation["at"];
  if (!at.given()) return trace.rows.size() - 1;
  const double span = std::abs(trace.rows.back()[label_column] - trace.rows.front()[label_column]);
  for (std::size_t row = trace.rows.size(); row-- > 0;) {
    if (std::abs(trace.rows[row][label_column] - at.number()) <= 1e-9 * span) return row;
  }
  at.fail(
      fmt::format("the trace has no row with {} = {}.", trace.columns[label_column], at.number()));
}

double actual(const Setting& expectation, const RunResult& result, std::size_t label_column,
              const Window& window) {
  const std::string& name = expectation["of"].text();
  if (name == "unknowns") return static_cast<double>(result.unknowns);
  if (name == "cells") return static_cast<double>(result.cells);
  if (name == "steps") return static_cast<double>(result.steps);
  std::vector<double> column = result.trace.column(name);
  if (expectation["minus"].given()) {
    std::ranges::transform(column, result.trace.column(expectation["minus"].text()), column.begin(),
                           std::minus());
  }
  const Setting& statistic = expectation["statistic"];
  if (!statistic.given()) return column[row_of(expectation, result.trace, label_column)];
  const auto which =
      std::ranges::find(statistic_names(), statistic.text()) - statistic_names().begin();
  return statistics(result.trace.column("time"), column, window)[which];
}

std::string label(const Setting& expectation) {
  std::string text = expectation["of"].text();
  if (expectation["minus"].given()) text += " - " + expectation["minus"].text();
  if (expectation["statistic"].given()) return expectation["statistic"].text() + " of " + text;
  return expectation["at"].given() ? text + " at " + to_text(expectation["at"].number()) : text;
}

}  // namespace

bool verify(const Runtime& runtime, const Case& input, std::ostream& out) {
  Journal journal(runtime.ranks(), true);
  Sweep sweep(input, runtime.ranks(), journal);
  const Setting& expectations = sweep.model().setting("expect");
  if (expectations.items().empty())
    expectations.fail("the case expects nothing, so there is nothing to verify.");
  std::vector<std::string> names = sweep.columns();
  names.insert(names.end(), counts.begin(), counts.end());
  for (const Setting& expectation : expectations.items()) {
    if (expectation["at"].given() && expectation["statistic"].given())
      expectation.fail(R"(give "at" or "statistic", not both.)");
    for (const Setting* name : {&expectation["of"], &expectation["minus"]}) {
      if (!name->given() || std::ranges::count(names, name->text()) > 0) continue;
      name->fail(
          fmt::format("unknown quantity \"{}\". {}", name->text(), suggest(name->text(), names)));
    }
  }

  const RunResult result = run(runtime, input);
  const std::size_t label_column =
      sweep.model().schedule.is_steady() && !sweep.varied().empty() ? 1 : 0;
  bool passed = true;
  std::string report;
  for (const Setting& expectation : expectations.items()) {
    const double expected = expectation["value"].number();
    const double allowed =
        expectation["within"].number() + expectation["relative"].number() * std::abs(expected);
    const double found = actual(expectation, result, label_column, sweep.window());
    const bool holds = std::abs(found - expected) <= allowed;
    passed = passed && holds;
    report += fmt::format("  {:6}  {} is {:.10g}; expected {:.10g} within {:.2g}\n",
                          holds ? "ok" : "FAILED", label(expectation), found, expected, allowed);
  }
  if (runtime.ranks().is_root())
    out << input.file << (passed ? ": passed\n" : ": FAILED\n") << report << std::flush;
  return passed;
}

}  // namespace runnel
