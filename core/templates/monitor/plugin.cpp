#include <runnel/monitor.hpp>
#include <runnel/plugin.hpp>
#include <runnel/toolkit/integrals.hpp>

using namespace runnel;

/// The integral of |velocity|^2 / 2.
class KineticEnergy : public Monitor {
 public:
  KineticEnergy(const Setting& settings, const Context& context)
      : velocity_(context.field("velocity", settings)) {}

  std::vector<std::string> quantities() const override { return {"value"}; }

  /// Each rank sees its own cells, and all must return the same numbers.
  std::vector<double> measure(const Solution& solution) override {
    double energy = 0;
    visit_cell_points(solution, velocity_, [&](const IntegrationPoint& point) {
      const Vec velocity = point.vector(velocity_);
      energy += point.weight * dot(velocity, velocity) / 2;
    });
    return {solution.ranks().sum(energy)};
  }

 private:
  Field velocity_;
};

RUNNEL_PLUGIN(registry) {
  registry.add<KineticEnergy>("my_plugin", "The kinetic energy per unit density: value.", {},
                              Registry::anywhere);
}
