#include <runnel/monitor.hpp>
#include <runnel/plugin.hpp>
#include <runnel/toolkit/face_integral.hpp>
#include <runnel/toolkit/weak_form.hpp>

using namespace runnel;

/// Heat that the flow carries, and that lifts the fluid (Boussinesq).
class BuoyantHeat : public WeakFormElement<BuoyantHeat, 3> {
 public:
  BuoyantHeat(const Setting& settings, Context& context)
      : settings_(settings), lift_(settings["lift"].number()) {
    use(context.add_field({"temperature", {"T"}}));
  }

  void connect(const Context& context) override { use(context.field("velocity", settings_)); }

  void weak_form(const auto& at, auto& terms) const {
    enum { temperature, u, v };
    const auto& slope = at.gradient[temperature];
    terms.source[temperature] =
        at.rate[temperature] + at.value[u] * slope[0] + at.value[v] * slope[1];
    terms.flux[temperature] = slope;
    terms.source[v] = -lift_ * at.value[temperature];  // Adds to the flow's own equation.
  }

 private:
  Setting settings_;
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
    each_face_point(solution, on_.faces(solution.mesh(), solution.ranks()),
                    [&](Face /*face*/, double /*along*/, const PointState& point, double length) {
                      sum += length * dot(point.gradient(temperature_), point.normal);
                    });
    return {solution.ranks().sum(sum)};
  }

 private:
  BoundarySelection on_;
  Field temperature_;
};

RUNNEL_PLUGIN(registry) {
  registry.add<BuoyantHeat>("buoyant_heat", "A temperature with buoyancy.",
                            {Parameter::number("lift", "Upward force per unit temperature.")});
  registry.add<HeatFlow>("heat_flow", "Heat conducted in.",
                         {Parameter::boundaries("on", "Where.")});
}
