#include "output/summary.hpp"

#include "runnel/manual.hpp"

namespace runnel {
namespace {

template <class Number>
Json count(Number number) {
  return Json::of(static_cast<double>(number));
}

template <class Number>
Json counts(const std::vector<Number>& numbers) {
  Json list = Json::array();
  for (const Number number : numbers) list.items.push_back(count(number));
  return list;
}

Json texts(const std::vector<std::string>& lines) {
  Json list = Json::array();
  for (const std::string& line : lines) list.items.push_back(Json::of(line));
  return list;
}

Json solver_counts(const SolverCounts& solver) {
  Json object = Json::object();
  object.set("residuals", count(solver.residuals));
  object.set("factorisations", count(solver.factorisations));
  object.set("linear_solves", count(solver.linear_solves));
  object.set("linear_iterations", count(solver.linear_iterations));
  object.set("meshes", count(solver.meshes));
  object.set("rejected_steps", count(solver.rejected_steps));
  object.set("jacobian_entries", count(solver.jacobian_entries));
  object.set("last_residuals", counts(solver.last_residuals));
  return object;
}

Json seconds(const Journal& journal) {
  const auto rounded = [](double time) { return Json::of(std::round(1e4 * time) / 1e4); };
  Json object = Json::object();
  object.set("total", rounded(journal.elapsed()));
  for (std::size_t phase = 0; phase < Journal::phase_names.size(); ++phase) {
    object.set(std::string(Journal::phase_names[phase]), rounded(journal.seconds(phase)));
  }
  return object;
}

Json column_statistics(const Trace& trace, const Window& window) {
  Json object = Json::object();
  const std::vector<double> times = trace.column("time");
  for (const std::string& column : trace.columns) {
    if (column.find('.') == std::string::npos) continue;
    Json& entry = object.set(column, Json::object());
    const std::vector<double> numbers = statistics(times, trace.column(column), window);
    for (std::size_t i = 0; i < numbers.size(); ++i)
      entry.set(statistic_names()[i], Json::of(numbers[i]));
  }
  return object;
}

Json table_of(const std::vector<BoundaryRow>& boundaries) {
  Json list = Json::array();
  for (const BoundaryRow& row : boundaries) {
    Json& item = list.items.emplace_back(Json::object());
    item.set("name", Json::of(row.name));
    item.set("conditions", Json::of(row.conditions));
    item.set(row.is_area ? "area" : "length", Json::of(row.size));
    item.set("flow_rate", Json::of(row.flow_rate));
  }
  return list;
}

Json plugins(const Catalogue& catalogue) {
  Json list = Json::array();
  for (const Catalogue::Entry& entry : catalogue.used()) {
    Json& item = list.items.emplace_back(Json::object());
    item.set("type", Json::of(entry.type->name));
    item.set("kind", Json::of(entry.type->kind));
    item.set("version", Json::of(entry.library->version));
    item.set("library", Json::of(entry.library->file));
  }
  return list;
}

}  // namespace

Json make_summary(const Outcome& outcome, const RunResult& result, const Partition& partition,
                  const std::vector<BoundaryRow>& boundaries, Sweep& sweep, const Journal& journal,
                  const Findings& findings) {
  Json summary = Json::object();
  summary.set("status", Json::of(outcome.status));
  if (!outcome.message.empty()) summary.set("message", Json::of(outcome.message));
  summary.set("version", Json::of(version()));
  summary.set("unknowns", count(result.unknowns));
  summary.set("cells", count(result.cells));
  summary.set("steps", count(result.steps));
  summary.set("ranks", count(partition.cells.size()));
  summary.set("cells_per_rank", counts(partition.cells));
  summary.set("unknowns_per_rank", counts(partition.rows));
  summary.set("solver", solver_counts(journal.counts)).set("patterns", count(journal.patterns));
  summary.set("seconds", seconds(journal));
  summary.set("statistics", column_statistics(result.trace, sweep.window()));
  for (const auto& [key, text] : findings.summary)
    summary.set(key, parse_json(text, "the findings of the analysis"));
  summary.set("boundaries", table_of(boundaries));
  summary.set("notes", texts(journal.notes()));
  summary.set("warnings", texts(journal.warnings()));
  summary.set("plugins", plugins(sweep.catalogue()));
  summary.set("case", sweep.filled());
  return summary;
}

}  // namespace runnel
