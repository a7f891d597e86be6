#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class ParametricCurve : public Curve {
 public:
  explicit ParametricCurve(const Setting& settings)
      : range_{settings["range"][0].number(), settings["range"][1].number()},
        position_(settings["position"].functions()) {
    if (range_[0] == range_[1]) settings["range"].fail("the two ends must differ.");
  }

  std::array<double, 2> range() const override { return range_; }
  Vec position(double s, const Instant& instant) const override {
    return evaluate(position_, {.time = instant.time, .s = s});
  }

 private:
  std::array<double, 2> range_;
  std::vector<Function> position_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<ParametricCurve>(
      "parametric_curve", "A curve given by expressions in s and t.",
      {Parameter::function("position", "s t", "Its x and y.").vector(),
       Parameter::number("range", "The first and last s.").list(2, 2).by_default("[0, 1]")});
}
