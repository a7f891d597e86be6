#include "runnel/plugin.hpp"
#include "runnel/time_stepper.hpp"

namespace {

using namespace runnel;

class Bdf : public TimeStepper {
 public:
  explicit Bdf(const Setting& settings)
      : schedule_(Schedule::read(settings)), order_(settings["order"].integer()) {}

  Schedule schedule() const override { return schedule_; }
  int history() const override { return order_; }
  int order() const override { return order_; }

  /// The slope, at the newest time, of the polynomial through all levels.
  void weights(std::span<const double> times, std::span<double> weights) const override {
    weights[0] = 0;
    for (int k = 1; k <= order_; ++k) {
      weights[k] = 1 / (times[k] - times[0]);
      for (int j = 1; j <= order_; ++j) {
        if (j != k) weights[k] *= (times[0] - times[j]) / (times[k] - times[j]);
      }
      weights[0] -= weights[k];
    }
  }

 private:
  Schedule schedule_;
  int order_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  Parameters parameters = Schedule::parameters();
  parameters.insert(parameters.begin(), Parameter::integer("order", "Used from the first step on.")
                                            .at_least(1)
                                            .at_most(4)
                                            .by_default("2"));
  registry.add<Bdf>("bdf", "Backward differences, with equal or adaptive steps.", parameters);
}
