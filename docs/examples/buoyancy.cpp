#include <runnel/form.hpp>
#include <runnel/monitor.hpp>
#include <runnel/plugin.hpp>
#include <runnel/toolkit/integrals.hpp>

using namespace runnel;

/// Heat that the flow carries, and that lifts the fluid (Boussinesq).
class BuoyantHeat : public CellForm<BuoyantHeat> {
 public:
  BuoyantHeat(const Setting& settings, Context& context)
      : settings_(settings),
        temperature_(use(context.add_field({"temperature", {"T"}}))),
        lift_(settings["lift"].number()) {}

  void connect(const Context& context) override {
    velocity_ = use(context.field("velocity", settings_));
  }

  void weak_form(const auto& at, auto& terms) const {
    const auto& gradient = at.gradient(temperature_);
    terms.source(temperature_) = at.rate(temperature_) + dot(at.vector(velocity_), gradient);
    terms.flux(temperature_) = gradient;
    terms.source(velocity_, 1) = -lift_ * at.value(temperature_);  // Adds to the flow's equation.
  }

 private:
  Setting settings_;
  Field temperature_, velocity_;
  double lift_;
};

/// The heat that is conducted in through a boundary.
class HeatFlow : public Monitor {
 public:
  HeatFlow(const Setting& settings, const Context& context)
      : on_(context.boundaries(settings["on"])),
        temperature_(context.field("temperature", settings)) {}

  std::vector<std::string> quantities() const override { return {"value"}; }
  std::vector<double> measure(const Solution& solution) override {
    double sum = 0;
    visit_face_points(solution, on_.faces(solution.mesh(), solution.ranks()),
                      [&](const IntegrationPoint& point) {
                        sum += point.weight * dot(point.gradient(temperature_), point.normal);
                      });
    return {solution.ranks().sum(sum)};
  }

 private:
  BoundarySelection on_;
  Field temperature_;
};

RUNNEL_PLUGIN(registry) {
  registry.add<BuoyantHeat>("buoyant_heat", "A temperature with buoyancy.",
                            {Parameter::number("lift", "Upward force per unit temperature.")},
                            {"plane 3d"});
  registry.add<HeatFlow>("heat_flow", "Heat conducted in.", {Parameter::boundaries("on", "Where.")},
                         {"plane axisymmetric 3d"});
}
