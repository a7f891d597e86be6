#include <runnel/plugin.hpp>
#include <runnel/time_stepper.hpp>

using namespace runnel;

/// The backward Euler method. Each time derivative is a weighted sum of the value's levels.
class BackwardEuler : public TimeStepper {
 public:
  explicit BackwardEuler(const Setting& settings) : schedule_(Schedule::read(settings)) {}

  Schedule schedule() const override { return schedule_; }
  int history() const override { return 1; }
  int order() const override { return 1; }
  /// The newest level comes first. Steps may be unequal.
  void weights(std::span<const double> times, std::span<double> weights) const override {
    weights[0] = 1 / (times[0] - times[1]);
    weights[1] = -weights[0];
  }

 private:
  Schedule schedule_;
};

RUNNEL_PLUGIN(registry) {
  registry.add<BackwardEuler>("my_plugin", "The backward Euler method.", Schedule::parameters());
}
