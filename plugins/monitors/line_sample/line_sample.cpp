#include <limits>

#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/locator.hpp"

namespace {

using namespace runnel;

class LineSample : public Monitor {
 public:
  LineSample(const Setting& settings, const Context& context)
      : context_(context), name_(settings.key()) {
    const int count = settings["points"].integer();
    const Vec from = settings["from"].point();
    for (int i = 0; i < count; ++i)
      locators_.emplace_back(from + i * (settings["to"].point() - from) / (count - 1));
    for (const Field& field : context.fields()) {
      if (field.is_internal()) continue;
      for (const std::string& component : field.components) {
        for (int i = 0; i < count; ++i) quantities_.push_back(component + '_' + std::to_string(i));
      }
    }
    if (quantities_.empty()) settings.fail("the case has no field to sample.");
  }

  std::vector<std::string> quantities() const override { return quantities_; }
  std::vector<double> measure(const Solution& solution) override {
    std::vector<double> numbers(quantities_.size(), std::numeric_limits<double>::quiet_NaN());
    bool meets_domain = false;
    for (std::size_t point = 0; point < locators_.size(); ++point) {
      std::vector<double> values = locators_[point].values(solution);
      if (values.empty()) continue;
      meets_domain = true;
      values = shown_values(solution, values);
      for (std::size_t k = 0; k < values.size(); ++k)
        numbers[k * locators_.size() + point] = values[k];
    }
    if (!meets_domain)
      context_.warn("every point of the line_sample \"" + name_ +
                    "\" is outside the domain; it gives nan while that is so.");
    return numbers;
  }

 private:
  const Context& context_;
  std::string name_;
  std::vector<Locator> locators_;
  std::vector<std::string> quantities_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<LineSample>(
      "line_sample",
      "Every field at evenly spaced points of a line. For flow: u_0, u_1 and so on, then v and p. "
      "A point outside the domain gives nan.",
      {Parameter::number("from", "The first point.").vector(),
       Parameter::number("to", "The last.").vector(),
       Parameter::integer("points", "How many.").at_least(2).at_most(1000).by_default("11")},
      Registry::anywhere);
}
