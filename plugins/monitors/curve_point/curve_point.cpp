#include <algorithm>

#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class CurvePoint : public Monitor {
 public:
  CurvePoint(const Setting& settings, const Context& context)
      : curve_(context.curve(settings["curve"])), s_(settings["s"].number()) {
    const auto [first, last] = curve_->range();
    if (std::abs(s_ - first) + std::abs(last - s_) > (1 + 1e-9) * std::abs(last - first)) {
      settings["s"].fail(to_text(s_) + " is out of range: the curve runs from s = " +
                         to_text(first) + " to " + to_text(last) + '.');
    }
  }

  std::vector<std::string> quantities() const override { return {"x", "y"}; }
  std::vector<double> measure(const Solution& solution) override {
    const Vec point = curve_->position(s_, solution.instant());
    return {point.x, point.y};
  }

 private:
  std::shared_ptr<const Curve> curve_;
  double s_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<CurvePoint>(
      "curve_point", "The position of a point of a curve: x, y.",
      {Parameter::curve("curve", "The curve."), Parameter::number("s", "The point.")},
      {"plane axisymmetric", true});
}
