#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Unknown : public Monitor {
 public:
  Unknown(const Setting& settings, const Context& context) {
    const Setting& name = settings["name"];
    std::vector<std::string> names;
    for (const UnknownGroup& group : context.unknown_groups()) {
      if (group.count == 1 && names.emplace_back(group.name) == name.text()) return;
      index_ += group.count;
    }
    name.fail("no element has a single unknown \"" + name.text() + "\". " +
              suggest(name.text(), names));
  }

  std::vector<std::string> quantities() const override { return {"value"}; }
  std::vector<double> measure(const Solution& solution) override {
    return {solution.instant().unknown(index_)};
  }

 private:
  Index index_ = 0;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Unknown>(
      "unknown", "An element's unknown that is no field: value.",
      {Parameter::text("name", "Such as beam.pressure, for an element named beam.")},
      Registry::anywhere);
}
