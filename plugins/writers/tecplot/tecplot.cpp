#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/reference_cell.hpp"
#include "runnel/writer.hpp"

namespace {

using namespace runnel;

/// Between quotes, on one line, whatever the user wrote.
std::string quoted(std::string text) {
  std::ranges::replace(text, '"', '\'');
  std::ranges::replace(text, '\\', '/');
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' '; }, ' ');
  return '"' + text + '"';
}

void add_line(std::string& text, std::span<const double> numbers) {
  fmt::format_to(std::back_inserter(text), "{:.12g}\n", fmt::join(numbers, " "));
}

/// The files that oomph-lib's drivers write: bare zones, with no header.
class Tecplot : public Writer {
 public:
  Tecplot(const Setting& settings, const Context& context)
      : context_(context), points_(settings["points"].integer()) {
    refuse_second<Tecplot>(settings, context);
    for (const Field& field : context.fields()) {
      for (int component = 0; component < field.size(); ++component) {
        const Function*& exact = exact_.emplace_back();
        for (const ExactSolution* known : context.all<ExactSolution>()) {
          if (exact == nullptr) exact = known->exact(field, component);
        }
      }
    }
  }

  void write(const Solution& solution, const Frame& frame, OutputFolder& folder) override {
    const Communicator& ranks = solution.ranks();
    const std::string number = frame.failed ? "_failed" : std::to_string(frame.number());
    const std::string piece = ranks.size() == 1 ? "" : fmt::format("_on_proc{}", ranks.rank());
    ranks.together([&] {
      const std::array<std::string, 3> texts = zones(solution);
      for (std::size_t kind = 0; kind < (has_exact() ? stems.size() : 1) && !exact_.empty();
           ++kind) {
        folder.write(path(frame, fmt::format("{}{}{}", stems[kind], number, piece)), texts[kind]);
      }
      if (ranks.is_root() && !context_.curves().empty())
        folder.write(path(frame, "wall" + number), walls(solution));
    });
  }

  void cut_back(const Frame& last, OutputFolder& folder) override {
    const auto remove = [&](const std::string& number) {
      bool found = folder.remove(path(last, "wall" + number));
      for (const char* stem : stems) {
        found = folder.remove(path(last, stem + number)) || found;
        for (int rank = 0;
             folder.remove(path(last, fmt::format("{}{}_on_proc{}", stem, number, rank))); ++rank)
          found = true;
      }
      return found;
    };
    remove("_failed");
    for (int number = last.number() + 1; remove(std::to_string(number));) ++number;
  }

  void finish(const RunRecord& record, OutputFolder& folder) override {
    std::string text = "VARIABLES=";
    for (const std::string& column : record.trace.columns) text += quoted(column) + ',';
    text.back() = '\n';
    text += "ZONE\n";
    for (const auto& row : record.trace.rows) add_line(text, row);
    folder.write("tecplot/trace.dat", text);
  }

 private:
  static constexpr std::array stems{"soln", "exact_soln", "error"};

  static std::string path(const Frame& frame, const std::string& name) {
    return fmt::format("tecplot{}/{}.dat", frame.series, name);
  }
  bool has_exact() const { return std::ranges::count(exact_, nullptr) < size_of(exact_); }

  /// The k-th point of a cell's lattice, which is collapsed onto a triangle or tetrahedron.
  Vec plot_point(CellShape shape, int k) const {
    const std::array lattice{k % points_, k / points_ % points_, k / (points_ * points_)};
    const Vec cube = Vec{1.0 * lattice[0], 1.0 * lattice[1], 1.0 * lattice[2]} / (points_ - 1);
    if (!reference_cell(shape).is_simplex) return cube;
    return {cube.x * (1 - cube.y) * (1 - cube.z), cube.y * (1 - cube.z), cube.z};
  }

  /// The computed fields; the exact ones; and exact less computed. The last two have the components
  /// that are known.
  std::array<std::string, 3> zones(const Solution& solution) const {
    std::array<std::string, 3> texts;
    std::array<std::vector<double>, 3> rows;
    CellState cell;
    PointState point;
    for (Index number = 0; number < solution.mesh().cells.size(); ++number) {
      solution.load(number, cell);
      const bool has_z = dimension_of(cell.shape) == 3;
      for (std::string& text : texts)
        text += fmt::format(
            fmt::runtime(has_z ? "ZONE I={0}, J={0}, K={0}\n" : "ZONE I={0}, J={0}\n"), points_);
      for (int k = 0; k < points_ * points_ * (has_z ? points_ : 1); ++k) {
        cell.sample(plot_point(cell.shape, k), point);
        for (const Field& field : solution.fields()) {
          if (!solution.covers(field, number))
            std::fill_n(point.values.begin() + field.first_component, field.size(), std::nan(""));
        }
        rows.fill({point.position.x, point.position.y, point.position.z});
        for (auto& row : rows) row.resize(dimension_of(cell.shape));
        rows[0].insert(rows[0].end(), point.values.begin(), point.values.end());
        for (std::size_t i = 0; i < exact_.size(); ++i) {
          if (exact_[i] == nullptr) continue;
          rows[2].push_back(rows[1].emplace_back((*exact_[i])({point.position, point.time})) -
                            point.values[i]);
        }
        for (std::size_t kind = 0; kind < (has_exact() ? texts.size() : 1); ++kind)
          add_line(texts[kind], rows[kind]);
      }
    }
    return texts;
  }

  /// A zone of x, y and s for each curve.
  std::string walls(const Solution& solution) const {
    constexpr int segments = 200;
    std::string text;
    for (const auto& [name, curve] : context_.curves()) {
      text += fmt::format("ZONE T={}, I={}\n", quoted(name), segments + 1);
      for (int i = 0; i <= segments; ++i) {
        const double s = curve->s_at(1.0 * i / segments);
        const Vec point = curve->position(s, solution.instant());
        add_line(text, std::array{point.x, point.y, s});
      }
    }
    return text;
  }

  const Context& context_;
  int points_;
  std::vector<const Function*> exact_;  ///< Per component; null where it is not known.
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Tecplot>("tecplot",
                        "Files for oomph-lib's scripts and layouts, in tecplot/. solnN.dat has a "
                        "zone per cell, with the coordinates "
                        "and the fields; an error monitor adds exact_solnN.dat and errorN.dat; "
                        "also wallN.dat and trace.dat.",
                        {Parameter::integer("points", "Plot points each way in a cell.")
                             .at_least(2)
                             .at_most(100)
                             .by_default("5")},
                        Registry::anywhere);
}
