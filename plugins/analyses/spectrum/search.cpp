#include "search.hpp"

#include <fmt/core.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "runnel/error.hpp"

namespace runnel::analysis {
namespace {

void sort_from_the_right(std::vector<Mode>& modes) {
  std::ranges::sort(modes, {},
                    [](const Mode& mode) { return std::pair(-mode.growth(), mode.value.imag()); });
}

}  // namespace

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

std::vector<Mode> Search::find(Problem& problem, Pencil& pencil) {
  pencil.linearise();
  shifts_used_.clear();
  std::vector<Mode> modes = shifts_.empty() ? rightmost(problem, pencil) : std::vector<Mode>();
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

/// Looks around zero, and then around shifts a little to the right of the imaginary axis. Seen from
/// there, an eigenvalue near or beyond the axis stands out from the rest.
std::vector<Pencil::Estimate> Search::scan(Pencil& pencil) {
  top_ = max_frequency_.value_or(2 * pencil.mesh_rate());
  std::vector<Pencil::Estimate> estimates;
  for (Complex shift = 0;;) {
    double reach = 0;
    for (const Pencil::Estimate& estimate : pencil.look_around(shift, count_ + 3, reach))
      estimates.push_back(estimate);
    shifts_used_.push_back({shift.real(), shift.imag()});
    if (1.6 * shift.imag() >= top_) return estimates;
    // Where there is nothing near, the steps can be longer.
    const double next =
        shift == 0.0 ? 5 * reach : shift.imag() * (reach > 0.8 * shift.imag() ? 4 : 2.5);
    shift = std::min(next, top_ / 1.5) * Complex(0.15, 1);
  }
}

std::vector<Mode> Search::rightmost(Problem& problem, Pencil& pencil) {
  std::vector<Pencil::Estimate> estimates = scan(pencil);
  std::ranges::sort(estimates, {}, [](const Pencil::Estimate& some) {
    return std::pair(std::abs(some.value.real()) > some.error ? -some.value.real() : 0,
                     some.value.imag());
  });
  std::vector<Mode> modes;
  std::vector<Pencil::Estimate> explored;  // Discs in which all eigenvalues are known.
  for (const auto& [value, error] : estimates) {
    const bool may_lead =
        size_of(modes) < count_ || value.real() > std::min(modes[count_ - 1].growth(), -error);
    const auto covers = [centre = value, margin = error](const Pencil::Estimate& disc) {
      return std::abs(disc.value - centre) < std::max(disc.error, 2 * margin);
    };
    if (!may_lead || std::ranges::any_of(explored, covers)) continue;
    if (size_of(explored) >= count_ + 10 && value.real() <= error) break;
    const Complex shift(value.real() + 3 * error, value.imag() > error ? value.imag() : 0);
    std::vector<Mode> near = pencil.nearest(shift, std::min(count_ + 1, 8), 5);
    explored.push_back(
        {shift, near.empty() ? 4 * error : std::abs(near.back().value - shift) + error});
    if (near.empty() && value.real() > error)
      problem.warn(fmt::format(
          R"(there may be an unstable eigenvalue near [{:.3g}, {:.3g}], but it did not converge. Give that as "near".)",
          value.real(), value.imag()));
    merge(modes, std::move(near));
    sort_from_the_right(modes);
  }
  while (size_of(modes) > count_ && !modes.back().is_unstable()) modes.pop_back();
  return modes;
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
