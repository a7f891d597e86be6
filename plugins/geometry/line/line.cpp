#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Line : public Curve {
 public:
  Line(const Setting& settings, const Context& context)
      : from_(settings["from"].functions()), to_(settings["to"].functions()) {
    const Arguments start{.time = context.start_time()};
    length_ = norm(evaluate(to_, start) - evaluate(from_, start));
    if (length_ == 0) settings["to"].fail("the two ends must differ.");
  }

  std::array<double, 2> range() const override { return {0, length_}; }
  Vec position(double s, const Instant& instant) const override {
    const Vec from = evaluate(from_, {.time = instant.time});
    return from + s / length_ * (evaluate(to_, {.time = instant.time}) - from);
  }

 private:
  std::vector<Function> from_;
  std::vector<Function> to_;
  double length_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Line>("line", "A straight line. Its s is the arc length at the start time.",
                     {Parameter::function("from", "t", "The point at s = 0.").vector(),
                      Parameter::function("to", "t", "The other end.").vector()});
}
