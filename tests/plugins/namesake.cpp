// Hides the bundled probe. Given a rank, it fails there alone, between two collective calls.

#include <stdexcept>

#include "runnel/monitor.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Constant : public Monitor {
 public:
  explicit Constant(const Setting& settings) : failing_rank_(settings["failing_rank"].integer()) {}

  std::vector<std::string> quantities() const override { return {"constant"}; }
  std::vector<double> measure(const Solution& solution) override {
    if (solution.ranks().rank() == failing_rank_ && solution.instant().time > 0)
      throw std::runtime_error("alone");
    return {solution.ranks().max(7.0)};
  }

 private:
  int failing_rank_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Constant>("probe", "For tests.",
                         {Parameter::number("at", ".").vector(),
                          Parameter::integer("failing_rank", ".").by_default("-1")});
}
