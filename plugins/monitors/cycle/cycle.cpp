#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/stop_rule.hpp"
#include "runnel/toolkit/bytes.hpp"
#include "runnel/toolkit/integrals.hpp"

namespace {

using namespace runnel;

/// It follows a few numbers that sum the state up: the fields' squared L2 norms, which vary
/// smoothly. Each is compared with what it was one period earlier.
class Cycle : public Monitor, public StopRule, public Stateful {
 public:
  Cycle(const Setting& settings, const Context& context)
      : context_(context),
        period_(settings["period"].number()),
        tolerance_(settings["stop_below"].number()) {
    if (context.is_steady()) settings.fail("this needs an unsteady case.");
  }

  std::vector<std::string> quantities() const override { return {"change"}; }

  std::vector<double> measure(const Solution& solution) override {
    const double now = solution.instant().time;
    times_.push_back(now);
    rows_.push_back(summarise(solution));
    const double cycles = std::floor((now - context_.start_time()) / period_ + 1e-9);
    is_met_ = false;
    if (cycles >= 2 && cycles > cycles_) {
      const double before = std::exchange(change_, change_over_last_cycle());
      // A slow drift changes little in one cycle, so its further changes count too, as a geometric
      // series. That must hold twice, since a quick transient can hide a slow one at first.
      const bool is_close =
          change_ < 1e-3 * tolerance_ || change_ < tolerance_ * (1 - change_ / before);
      is_met_ = std::exchange(was_close_, is_close) && is_close;
    }
    cycles_ = cycles;
    while (times_.size() > 4 && times_[3] < now - 2 * period_) {
      times_.erase(times_.begin());
      rows_.erase(rows_.begin());
    }
    return {change_};
  }

  bool is_met() const override { return is_met_; }

  std::string save() const override {
    ByteWriter writer;
    writer(times_, rows_, cycles_, change_, was_close_, is_met_);
    return writer.bytes;
  }
  void restore(const std::string& bytes) override {
    ByteReader{bytes}(times_, rows_, cycles_, change_, was_close_, is_met_);
  }

 private:
  static std::vector<double> summarise(const Solution& solution) {
    std::vector<double> row;
    for (const Field& field : solution.fields()) {
      if (field.is_internal()) continue;
      double& square = row.emplace_back();
      visit_cell_points(solution, field, [&](const IntegrationPoint& point) {
        for (int k = 0; k < field.size(); ++k)
          square += point.weight * std::pow(point.value(field, k), 2);
      });
    }
    solution.ranks().sum(row);
    return row;
  }

  /// By a cubic through the nearest four rows, since the steps need not divide the period.
  double earlier(std::size_t column, double time) const {
    const Index count = std::min(size_of(times_), 4);
    const auto after = static_cast<Index>(std::ranges::lower_bound(times_, time) - times_.begin());
    const Index first = std::clamp(after - 2, 0, size_of(times_) - count);
    double sum = 0;
    for (Index i = first; i < first + count; ++i) {
      double term = rows_[i][column];
      for (Index j = first; j < first + count; ++j)
        term *= j == i ? 1 : (time - times_[j]) / (times_[i] - times_[j]);
      sum += term;
    }
    return sum;
  }

  double change_over_last_cycle() const {
    double worst = 0;
    for (std::size_t column = 0; column < rows_[0].size(); ++column) {
      double change = 0;
      double size = 0;
      for (std::size_t i = 0; i < times_.size(); ++i) {
        if (times_[i] <= times_.back() - period_ * (1 - 1e-9)) continue;
        change =
            std::max(change, std::abs(rows_[i][column] - earlier(column, times_[i] - period_)));
        size = std::max(size, rows_[i][column]);
      }
      if (size > 0) worst = std::max(worst, change / size / 2);
    }
    return worst;
  }

  const Context& context_;
  double period_, tolerance_;
  std::vector<double> times_;
  std::vector<std::vector<double>> rows_;
  double cycles_ = 0;
  double change_ = std::nan("");
  bool was_close_ = false;
  bool is_met_ = false;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Cycle>(
      "cycle",
      "Ends a periodic run once a cycle repeats the one before. change is the largest difference "
      "between the last two whole cycles in any field's L2 norm, relative to that norm's peak.",
      {Parameter::number("period", "Cycles are counted from the start time.").above(0),
       Parameter::number("stop_below",
                         "The run ends once, for two cycles in a row, the change and all that its "
                         "trend has still to come are less. With 0, it only measures.")
           .at_least(0)
           .by_default("1e-3")},
      Registry::anywhere);
}
