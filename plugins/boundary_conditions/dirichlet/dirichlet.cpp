#include "runnel/boundary_condition.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Dirichlet : public FixedValues {
 public:
  Dirichlet(const Setting& settings, const Context& context)
      : FixedValues(context.boundaries(settings["on"])) {
    bool names_a_field = false;
    for (const Field& field : context.fields()) {
      const std::vector<Setting>& components = settings[field.name].items();
      names_a_field = names_a_field || !components.empty();
      for (int component = 0; component < size_of(components); ++component) {
        if (!components[component].given()) continue;
        targets_.push_back({field, component});
        values_.push_back(components[component].function());
      }
    }
    if (!names_a_field) settings.fail("this fixes nothing. Give the values under a field's name.");
  }

  std::vector<Target> targets() const override { return targets_; }
  double value(Index target, const BoundaryNode& node) const override {
    return values_[target](node.at);
  }

 private:
  std::vector<Target> targets_;
  std::vector<Function> values_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Dirichlet>(
      "dirichlet", "Fixes fields at the boundary's nodes.",
      {Parameter::boundaries("on", "Where."),
       Parameter::per_field("x y t nx ny", "A field's value; null leaves a component free.")},
      Registry::anywhere);
}
