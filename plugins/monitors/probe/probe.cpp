#include <limits>

#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/locator.hpp"

namespace {

using namespace runnel;

class Probe : public Monitor {
 public:
  Probe(const Setting& settings, const Context& context)
      : context_(context), name_(settings.key()), locator_(settings["at"].point()) {
    for (const Field& field : context.fields()) {
      if (field.is_internal()) continue;
      quantities_.insert(quantities_.end(), field.components.begin(), field.components.end());
    }
    if (quantities_.empty()) settings.fail("the case has no field to probe.");
  }

  std::vector<std::string> quantities() const override { return quantities_; }
  std::vector<double> measure(const Solution& solution) override {
    std::vector<double> values = locator_.values(solution);
    if (values.empty()) {
      context_.warn("the probe \"" + name_ + "\" at " + to_text(locator_.point()) +
                    " is outside the domain; it gives nan while that is so.");
      values.assign(quantities_.size(), std::numeric_limits<double>::quiet_NaN());
      return values;
    }
    return shown_values(solution, values);
  }

 private:
  const Context& context_;
  std::string name_;
  Locator locator_;
  std::vector<std::string> quantities_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Probe>("probe",
                      "Every field at a fixed point. For flow: u, v, p. Between cells it gives "
                      "their mean. A field that does not exist there gives nan.",
                      {Parameter::number("at", "The point.").vector()}, Registry::anywhere);
}
