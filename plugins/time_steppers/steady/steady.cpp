#include "runnel/plugin.hpp"
#include "runnel/time_stepper.hpp"

namespace {

using namespace runnel;

class Steady : public TimeStepper {
 public:
  explicit Steady(const Setting& settings) : time_(settings["at"].number()) {}

  Schedule schedule() const override { return {time_, time_}; }
  int history() const override { return 0; }
  int order() const override { return 0; }
  void weights(std::span<const double> /*times*/, std::span<double> weights) const override {
    weights[0] = 0;
  }

 private:
  double time_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Steady>("steady", "One solve, with all time derivatives zero.",
                       {Parameter::number("at", "The value of t in expressions.").by_default("0")});
}
