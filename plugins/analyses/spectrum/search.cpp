#include "search.hpp"

#include <fmt/core.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "rightmost.hpp"
#include "runnel/error.hpp"

namespace runnel::analysis {

Parameters Search::parameters(const std::string& count) {
  return {
      Parameter::integer("count",
                         "How many eigenvalues to find, near each shift or in all. A conjugate "
                         "pair counts once. A search also gives every unstable one that it meets.")
          .at_least(1)
          .at_most(200)
          .by_default(count),
      Parameter::number("near",
                        "A shift, [real, imag], or a list of them. Absent: it searches along the "
                        "imaginary axis for the rightmost eigenvalues.")
          .list(2, 2)
          .one_or_list()
          .optional(),
      Parameter::number("max_frequency",
                        "The imaginary part up to which it searches. Absent: the highest that the "
                        "mesh can resolve.")
          .at_least(0)
          .optional()};
}

Search::Search(const Setting& settings) : count_(settings["count"].integer()) {
  for (const Setting& shift : settings["near"].items())
    shifts_.emplace_back(shift[0].number(), shift[1].number());
  if (settings["max_frequency"].given()) max_frequency_ = settings["max_frequency"].number();
  if (max_frequency_ && !shifts_.empty())
    settings["max_frequency"].fail(R"(this limits a search, and with "near" there is none.)");
}

std::vector<double> Search::leading(std::span<const Mode> modes) {
  return {modes[0].value.real(), modes[0].value.imag(),
          static_cast<double>(std::ranges::count_if(modes, &Mode::is_unstable))};
}

std::vector<Mode> Search::find(Problem& problem, Pencil& pencil, const std::string& place) {
  const std::string opening = place.empty() ? "" : "at " + place + ", ";
  pencil.linearise();
  shifts_used_.clear();
  std::vector<Mode> modes =
      shifts_.empty() ? rightmost(problem, pencil, opening) : std::vector<Mode>();
  for (const Complex shift : shifts_) {
    pencil.has_moved_a_shift = false;
    std::vector<Mode> near = pencil.nearest(shift, count_, 30);
    const std::string name = fmt::format("[{:.6g}, {:.6g}]", shift.real(), shift.imag());
    if (pencil.has_moved_a_shift)
      problem.note("the shift " + name +
                   " is an eigenvalue, or very nearly, which makes the matrix singular. It was "
                   "moved a little to the right.");
    if (size_of(near) < count_)
      problem.warn(
          opening +
          fmt::format("only {} of the {} eigenvalues near {} were found. The others are too far "
                      "from it, or the mesh has no more.",
                      near.size(), count_, name));
    merge(modes, std::move(near));
    shifts_used_.push_back({shift.real(), shift.imag()});
  }
  if (modes.empty())
    throw Error(Status::solve_failed,
                R"(no eigenvalue converged. Give a shift that is closer to them, with "near".)");
  sort_from_the_right(modes);
  return modes;
}

std::vector<Mode> Search::rightmost(Problem& problem, Pencil& pencil, const std::string& opening) {
  top_ = max_frequency_.value_or(2 * pencil.mesh_rate());
  Rightmost found = find_rightmost(pencil, count_, top_);
  for (const Complex shift : found.shifts) shifts_used_.push_back({shift.real(), shift.imag()});
  for (const Complex value : found.doubts)
    problem.warn(fmt::format(
        R"({}there may be an unstable eigenvalue near [{:.3g}, {:.3g}], but it did not converge. Give that as "near".)",
        opening, value.real(), value.imag()));
  if (found.has_more_unstable) {
    problem.warn(fmt::format(
        R"({}there are too many unstable eigenvalues to find them all. Only the rightmost {} are listed, and counted in stability.unstable. A larger "count" finds more.)",
        opening, found.modes.size()));
  } else if (!found.modes.empty() && size_of(found.modes) < count_) {
    problem.warn(fmt::format(
        R"({}only {} of the {} eigenvalues were found. The others did not converge, or the mesh has no more. Shifts given with "near" may find them.)",
        opening, found.modes.size(), count_));
  }
  return std::move(found.modes);
}

std::string Search::where_it_looked() const {
  if (!shifts_.empty()) return "only near the given shifts";
  return fmt::format("around {} shifts along the imaginary axis, up to {:.3g}i",
                     shifts_used_.size(), top_);
}

void Search::list(std::span<const Mode> modes, Index row) {
  for (const Mode& mode : modes)
    table_.rows.push_back(
        {mode.value.real(), mode.value.imag(), mode.residual, static_cast<double>(row)});
}

void Search::add_findings(Findings& findings) const {
  if (table_.rows.empty()) return;
  findings.tables["eigenvalues"] = table_;
  std::vector<std::string> items;
  for (const auto& row : table_.rows) {
    if (row[3] == table_.rows.back()[3])
      items.push_back(
          fmt::format(R"({{"real":{},"imag":{},"residual":{}}})", row[0], row[1], row[2]));
  }
  findings.summary["eigenvalues"] = fmt::format("[{}]", fmt::join(items, ","));
  items.clear();
  for (const auto& shift : shifts_used_)
    items.push_back(fmt::format("[{}]", fmt::join(shift, ",")));
  findings.summary["shifts"] = fmt::format("[{}]", fmt::join(items, ","));
}

}  // namespace runnel::analysis
