#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "interpolant.hpp"
#include "runnel/expression_function.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/bytes.hpp"
#include "table_file.hpp"

namespace {

using namespace runnel;

class DataTable : public ExpressionFunction, public Stateful {
 public:
  DataTable(const Setting& settings, const Context& context)
      : file_(settings["file"]), holds_(settings["outside"].text() == "hold") {
    const TableFile table(file_, settings["columns"].given());
    read_columns(table, settings);
    const std::string& kind = settings["interpolation"].text();
    is_periodic_ = settings["period"].given() || kind == "fourier" ||
                   (settings["periodic"].given() && settings["periodic"].flag());
    if (is_periodic_ && settings["periodic"].given() && !settings["periodic"].flag())
      settings["periodic"].fail("a table with a period, or a Fourier series, is periodic.");
    if (is_periodic_) close_period(settings["period"], context);
    function_.emplace(arguments_, values_);
    if (kind == "cubic") function_->make_cubic(is_periodic_);
    const int in_file = table.modes > 0 ? table.modes - 1 : size_of(values_);
    if (kind == "fourier")
      function_->make_fourier(settings["harmonics"].given() ? settings["harmonics"].integer()
                                                            : in_file);
  }

  int argument_count() const override { return 1; }

  double evaluate(std::span<const double> arguments) const override {
    const double first = arguments_.front();
    const double span = arguments_.back() - first;
    double at = arguments[0];
    if (is_periodic_) at -= span * std::floor((at - first) / span);
    const double within = std::clamp(at, first, arguments_.back());
    if (!holds_ && std::abs(at - within) > 1e-9 * span)
      refuse(lines_[at < first ? 0 : 1],
             "the table runs from " + to_text(first) + " to " + to_text(arguments_.back()) +
                 ", and is asked for " + to_text(at) +
                 R"(. Give it "periodic": true, or "outside": "hold".)");
    return (*function_)(within);
  }

  // A checkpoint holds the numbers only to notice a change.
  std::string save() const override {
    ByteWriter writer;
    writer(arguments_, values_);
    return writer.bytes;
  }
  void restore(const std::string& bytes) override {
    if (bytes != save())
      file_.fail("the numbers in " + file_.text() +
                 " are not those that the checkpoint was made with. Change them back, or leave out "
                 "--resume to start again.");
  }

 private:
  [[noreturn]] void refuse(int line, const std::string& fault) const {
    file_.fail(file_.text() + ':' + std::to_string(line) + ": " + fault);
  }

  static std::size_t column_of(const Setting& key, const TableFile& table) {
    std::vector<std::string> names = table.headings;
    const std::size_t width = table.rows[0].numbers.size();
    for (std::size_t k = 1; k <= width; ++k) names.push_back(std::to_string(k));
    const auto found = std::ranges::find(names, key.text());
    if (found == names.end())
      key.fail("unknown column \"" + key.text() + "\". " + suggest(key.text(), names));
    return (found - names.begin()) % width;
  }

  void read_columns(const TableFile& table, const Setting& settings) {
    const std::size_t width = table.rows[0].numbers.size();
    const Setting& columns = settings["columns"];
    if (width > 2 && !columns.given())
      refuse(
          table.rows[0].line,
          "the file has " + std::to_string(width) +
              R"( columns. Choose two by their headings or numbers, as in "columns": ["1", "3"]. If commas are its decimal marks, separate the columns with semicolons.)");
    const std::size_t argument = columns.given() ? column_of(columns[0], table) : 0;
    const std::size_t value = columns.given() ? column_of(columns[1], table) : 1;
    for (const auto& [line, numbers] : table.rows) {
      if (std::isnan(numbers[argument] + numbers[value]))
        refuse(line, "one of the chosen columns has no number here.");
      if (!arguments_.empty() && numbers[argument] <= arguments_.back())
        refuse(line, to_text(numbers[argument]) + " follows " + to_text(arguments_.back()) +
                         ", but the first column must rise." +
                         (arguments_.size() == 1
                              ? " If the first line counts the rows, its count is wrong."
                              : ""));
      arguments_.push_back(numbers[argument]);
      values_.push_back(numbers[value]);
    }
    lines_ = {table.rows.front().line, table.rows.back().line};
  }

  /// Makes the last point repeat the first, one period later.
  void close_period(const Setting& period, const Context& context) {
    const double span = arguments_.back() - arguments_.front();
    if (period.given() && period.number() < (1 - 1e-9) * span)
      period.fail("this is shorter than the table, which spans " + to_text(span) + '.');
    if (period.given() && period.number() > (1 + 1e-9) * span) {
      arguments_.push_back(arguments_.front() + period.number());
      return values_.push_back(values_.front());
    }
    const auto [low, high] = std::ranges::minmax(values_);
    const double gap = std::abs(values_.back() - values_.front());
    const std::string finding = "the last value, " + to_text(values_.back()) +
                                ", does not repeat the first, " + to_text(values_.front());
    const std::string cure = R"( If the table stops short of a whole period, give the "period".)";
    if (gap > 0.05 * (high - low)) refuse(lines_[1], finding + '.' + cure);
    if (gap > 1e-6 * (high - low))
      context.warn(file_.text() + ':' + std::to_string(lines_[1]) + ": " + finding +
                   ", and is replaced by it." + cure);
    values_.back() = values_.front();
  }

  Setting file_;
  bool holds_;
  bool is_periodic_ = false;
  std::vector<double> arguments_, values_;
  std::array<int, 2> lines_{};  ///< Those of the first row and the last.
  std::optional<Interpolant> function_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<DataTable>(
      "table",
      "A function of one number, from two columns of a text file: CSV with any separator or "
      "decimal mark, or SimVascular's .flow. Titles, headings and comments are skipped.",
      {Parameter::path("file", "The first of its columns must rise, in steps of any size."),
       Parameter::text("columns",
                       "If it has more than two: those of the argument and the value, by heading "
                       "or by number from 1, in quotes.")
           .list(2, 2)
           .optional(),
       Parameter::choice("interpolation", {"linear", "cubic", "fourier"},
                         "cubic is a spline. fourier makes it periodic.")
           .by_default(R"("linear")"),
       Parameter::flag("periodic",
                       "Whether it repeats. Its last row must then repeat its first value.")
           .optional(),
       Parameter::number("period",
                         "Makes it periodic, also if its rows stop short of a whole period.")
           .above(0)
           .optional(),
       Parameter::integer("harmonics", "For fourier. Absent: as a .flow file says, or else all.")
           .at_least(0)
           .optional(),
       Parameter::choice("outside", {"error", "hold"},
                         "What happens beyond its ends; hold keeps their values.")
           .by_default(R"("error")")},
      Registry::anywhere);
}
