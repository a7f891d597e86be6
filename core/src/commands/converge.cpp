#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <map>
#include <ostream>

#include "model/sweep.hpp"
#include "output/results_folder.hpp"
#include "output/trace_file.hpp"
#include "runnel/toolkit/page.hpp"

namespace runnel {

extern const std::string_view convergence_html;
extern const std::string_view convergence_js;

namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
using In = ConvergenceOptions::In;

/// One column's error at each level: the column itself if it is an error, and otherwise its change
/// from the level before.
struct Series {
  std::string name;
  bool is_error;
  std::vector<double> errors{};
  double last_value = 0;
  double last_change = 0;

  double order(std::size_t level) const {
    return level == 0 ? undefined : std::log2(errors[level - 1] / errors[level]);
  }
};

std::vector<std::string> changes_for(const Model& model, In in, int level) {
  const Schedule& schedule = model.schedule;
  std::vector<std::string> changes{"adapt=null"};
  if (schedule.tolerance > 0) changes.emplace_back("time.tolerance=null");
  if (in == In::space) {
    Json rules = *model.reader.filled().find("refine");
    rules.items.push_back(parse_json(fmt::format(R"({{"levels": {}}})", level), "converge"));
    changes.push_back("refine=" + print_json(rules));
  } else {
    if (const Setting* steps = model.setting("time").find("steps");
        steps != nullptr && steps->given())
      changes.emplace_back("time.steps=null");
    changes.insert(changes.end(), {fmt::format("time.end={}", schedule.end),
                                   fmt::format("time.dt={}", std::ldexp(schedule.dt, -level))});
  }
  return changes;
}

/// The rows of `trace` at the times, and swept values, of the rows of `coarsest`, without starts.
std::vector<std::size_t> common_rows(const Trace& coarsest, const Trace& trace,
                                     const Schedule& schedule) {
  std::vector<std::size_t> rows;
  std::size_t row = 0;
  for (const auto& wanted : coarsest.rows) {
    while (std::abs(trace.rows.at(row)[0] - wanted[0]) > 1e-6 * schedule.dt) ++row;
    if (schedule.is_steady() || wanted[0] != schedule.start) rows.push_back(row);
    ++row;
  }
  return rows;
}

std::vector<Series> compare(const std::vector<RunResult>& runs, const Schedule& schedule) {
  const Trace& coarsest = runs.front().trace;
  std::map<std::string, double> monitor_sizes;
  std::vector<Series> all;
  for (std::size_t column = 0; column < coarsest.columns.size(); ++column) {
    const std::string& name = coarsest.columns[column];
    if (name.find('.') == std::string::npos || name.ends_with("_norm")) continue;
    Series& series = all.emplace_back(Series{name, name.ends_with("_l2")});
    double& size = monitor_sizes[name.substr(0, name.rfind('.'))];
    std::vector<double> before;
    for (const RunResult& run : runs) {
      std::vector<double> values;
      for (const std::size_t row : common_rows(coarsest, run.trace, schedule))
        values.push_back(run.trace.rows[row][column]);
      double error = undefined;
      for (std::size_t i = 0; i < values.size(); ++i) {
        size = std::fmax(size, std::abs(values[i]));
        if (!series.is_error && before.empty()) continue;
        series.last_value = values[i];
        series.last_change = values[i] - (series.is_error ? 0 : before[i]);
        error = std::fmax(error, std::abs(series.last_change));
      }
      series.errors.push_back(error);
      before = std::move(values);
    }
  }
  // What does not change beyond the solver's noise has no order.
  std::erase_if(all, [&](const Series& series) {
    return !series.is_error &&
           !(series.errors[1] >
             1e-9 * monitor_sizes[series.name.substr(0, series.name.rfind('.'))]);
  });
  return all;
}

std::string text_of(const Series& series, const Trace& table, In in) {
  std::string text =
      fmt::format("\n{}: the largest {}\n{:>10}{:>10}{:>12}{:>12}{:>8}\n", series.name,
                  series.is_error ? "error" : "change from the run before", "cells", "unknowns",
                  "dt", series.is_error ? "error" : "change", "order");
  const auto shown = [](const char* form, double number) {
    return std::isnan(number) ? "" : fmt::format(fmt::runtime(form), number);
  };
  for (std::size_t level = 0; level < series.errors.size(); ++level) {
    const auto& row = table.rows[level];
    text += fmt::format(
        "{:>10}{:>10}{:>12}{:>12}{:>8}\n", row[1], row[2], row[3] > 0 ? to_text(row[3]) : "steady",
        shown("{:.3e}", series.errors[level]), shown("{:.2f}", series.order(level)));
  }
  const std::size_t last = series.errors.size() - 1;
  const double order = series.order(last);
  const char* limit =
      in == In::time ? "the mesh, or rounding," : "the time step, the model or rounding";
  if (series.is_error && !(order > 0.5))
    return text + fmt::format("  This levels off: {} limits it, so it shows no order.\n", limit);
  text += fmt::format("  Observed order {:.2f}", order);
  if (series.is_error && order < series.order(last - 1) - 0.25) {
    text += fmt::format(", down from {:.2f}. If it falls further with more levels, {} limits it",
                        series.order(last - 1), limit);
  }
  if (!series.is_error && order > 0.5) {
    text += fmt::format("; by Richardson extrapolation, the last row tends to {:.10g}",
                        series.last_value + series.last_change / (std::exp2(order) - 1));
  }
  return text + ".\n";
}

Trace table_of(const std::vector<RunResult>& runs, const std::vector<Series>& all,
               const Schedule& schedule, In in) {
  Trace table{{"level", "cells", "unknowns", "dt"}, {}};
  for (const Series& series : all) {
    table.columns.insert(
        table.columns.end(),
        {series.name + (series.is_error ? ".error" : ".change"), series.name + ".order"});
  }
  for (int level = 0; level < size_of(runs); ++level) {
    auto& row =
        table.rows.emplace_back(std::vector{1.0 * level, static_cast<double>(runs[level].cells),
                                            static_cast<double>(runs[level].unknowns),
                                            std::ldexp(schedule.dt, in == In::time ? -level : 0)});
    for (const Series& series : all)
      row.insert(row.end(), {series.errors[level], series.order(level)});
  }
  return table;
}

}  // namespace

void converge(const Runtime& runtime, const Case& input, const ConvergenceOptions& options,
              std::ostream& out) {
  const Communicator& ranks = runtime.ranks();
  Journal journal(ranks, true);
  Sweep sweep(input, ranks, journal);
  const Model& model = sweep.model();
  if (model.analysis != nullptr && model.analysis->follows_path())
    model.setting("analysis")
        .fail("converge cannot compare the points of this analysis, since each mesh has others.");
  if (model.monitors.empty() && model.analysis == nullptr)
    model.setting("monitors").fail("a convergence study needs a monitor to judge by.");
  if (options.in == In::time && model.schedule.is_steady())
    model.setting("time").fail("a steady case has no time step to refine.");
  if (options.in == In::space && model.physics.fields.empty())
    model.setting("mesh").fail("the case has no mesh to refine.");
  if (model.estimator || model.schedule.tolerance > 0)
    journal.warn("adaptation is turned off for the study.");

  std::vector<RunResult> runs;
  for (int level = 0; level < options.levels; ++level) {
    Case refined = input;
    for (const std::string& change : changes_for(model, options.in, level))
      refined.changes.push_back(change);
    if (ranks.is_root())
      out << fmt::format("Run {} of {}\n", level + 1, options.levels) << std::flush;
    runs.push_back(run(runtime, refined));
  }
  const std::vector<Series> all = compare(runs, model.schedule);
  const Trace table = table_of(runs, all, model.schedule, options.in);
  std::string text = all.empty() ? "No monitor changes with refinement.\n" : "";
  for (const Series& series : all) text += text_of(series, table, options.in);
  if (ranks.is_root()) out << text;
  if (options.folder.empty()) return;

  ResultsFolder folder(options.folder, ranks, journal);
  folder.start_afresh();
  ranks.together([&] {
    if (!ranks.is_root()) return;
    folder.write("convergence.csv", csv_text(table));
    const std::string data =
        fmt::format(R"({{"title":{},"in":"{}","text":{},"table":{}}})",
                    json_text(model.setting("title").text()),
                    options.in == In::time ? "time" : "space", json_text(text), json_table(table));
    folder.write("convergence.html", make_page(convergence_html, convergence_js, data));
    folder.close();
    out << "\nconvergence.csv and the plot, convergence.html, are in " << options.folder << '\n';
  });
}

}  // namespace runnel
