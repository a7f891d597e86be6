#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Ellipse : public Curve {
 public:
  Ellipse(const Setting& settings, const Context& context)
      : centre_(settings["centre"].functions()),
        semi_axes_(settings["semi_axes"].functions()),
        range_{settings["range"][0].number(), settings["range"][1].number()} {
    const Vec axes = evaluate(semi_axes_, {.time = context.start_time()});
    if (axes.x <= 0 || axes.y <= 0) settings["semi_axes"].fail("both must be above 0.");
    if (range_[0] == range_[1]) settings["range"].fail("the two ends must differ.");
  }

  std::array<double, 2> range() const override { return range_; }
  Vec position(double s, const Instant& instant) const override {
    const Vec axes = evaluate(semi_axes_, {.time = instant.time});
    return evaluate(centre_, {.time = instant.time}) +
           Vec{axes.x * std::cos(s), axes.y * std::sin(s)};
  }

 private:
  std::vector<Function> centre_;
  std::vector<Function> semi_axes_;
  std::array<double, 2> range_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Ellipse>(
      "ellipse", "An ellipse or circle. Its points are centre + (a cos s, b sin s).",
      {Parameter::function("semi_axes", "t", "a and b.").vector(),
       Parameter::function("centre", "t", "Its centre.").vector().by_default("[0, 0]"),
       Parameter::number("range", "The first and last s.")
           .list(2, 2)
           .by_default(R"([0, "2*pi"])")});
}
