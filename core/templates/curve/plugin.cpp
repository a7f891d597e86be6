#include <numbers>
#include <runnel/plugin.hpp>

using namespace runnel;

/// A bump that rises and falls, between (1, 1) and (3, 1).
class Bump : public Curve {
 public:
  explicit Bump(const Setting& settings) : height_(settings["height"].function()) {}

  std::array<double, 2> range() const override { return {0, 1}; }
  Vec position(double s, const Instant& instant) const override {
    return {1 + 2 * s,
            1 + height_({.time = instant.time}) * std::pow(std::sin(std::numbers::pi * s), 2)};
  }

 private:
  Function height_;
};

RUNNEL_PLUGIN(registry) {
  registry.add<Bump>("my_plugin", "A smooth bump.",
                     {Parameter::function("height", "t", "At its middle.")});
}
