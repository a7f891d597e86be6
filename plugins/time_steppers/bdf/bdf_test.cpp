#include <cmath>

#include "testing.hpp"

TEST_CASE("each BDF converges at its order") {
  const int expected = GENERATE(1, 2, 3, 4);
  const auto error = [&](double dt) {
    return peak(run("shear_in_time", {fmt::format("time.order={}", expected),
                                      fmt::format("time.dt={}", dt)})["error.velocity_l2"]);
  };
  CHECK(std::abs(order(error(0.02), error(0.01)) - expected) < 0.1);
}

TEST_CASE("a moving wall's velocity is the BDF derivative of its position") {
  // y = 1 + (t + 1)^k / 100 at mid-wall, which BDF of order k differentiates exactly.
  const int k = GENERATE(1, 2, 3, 4);
  const Results results = run(
      "collapsible_channel",
      coarse_channel +
          Words{fmt::format("definitions.swing=(t + 1)^{}/100", k), fmt::format("time.order={}", k),
                "time.steps=1", "time.dt=0.1", "initial.history=exact",
                fmt::format(R"(monitors={{"wall":{{"type":"probe","at":[10,"1 + 1.1^{}/100"]}}}})",
                            k)});
  CHECK(std::abs(results.last("wall.v") - k * std::pow(1.1, k - 1) / 100) < 1e-12);
}

TEST_CASE("the last step is shortened to land on the end") {
  const Results results = run("shear_in_time", {"time.dt=0.03", "time.end=0.1"});
  CHECK(distance(results["time"], {0, 0.03, 0.06, 0.09, 0.1}) < 1e-15);
  CHECK(results.last("error.velocity_l2") < 1e-4);
}
