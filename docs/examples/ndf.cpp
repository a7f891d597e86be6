#include <runnel/plugin.hpp>
#include <runnel/time_stepper.hpp>

using namespace runnel;

/// Klopfenstein and Shampine's numerical differentiation formula of order 2: BDF2 plus a sixth of
/// the third difference, which halves the error and stays A-stable.
class Ndf : public TimeStepper {
 public:
  explicit Ndf(const Setting& settings) : schedule_(Schedule::read(settings)) {}

  Schedule schedule() const override { return schedule_; }
  int history() const override { return 3; }
  int order() const override { return 2; }

  /// Newton's form of the slope at times[0], with half of the cubic term.
  void weights(std::span<const double> times, std::span<double> weights) const override {
    const std::array factors{0.0, 1.0, times[0] - times[1],
                             (times[0] - times[1]) * (times[0] - times[2]) / 2};
    for (int k = 0; k <= 3; ++k) {
      weights[k] = 0;
      double divisor = 1;  // Of level k in the divided difference of levels 0 to j.
      for (int j = 0; j <= 3; ++j) {
        if (j != k) divisor *= times[k] - times[j];
        if (j >= k) weights[k] += factors[j] / divisor;
      }
    }
  }

 private:
  Schedule schedule_;
};

RUNNEL_PLUGIN(registry) { registry.add<Ndf>("ndf", "The NDF of order 2.", Schedule::parameters()); }
