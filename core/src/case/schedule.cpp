#include <algorithm>
#include <limits>

#include "runnel/error.hpp"
#include "runnel/time_stepper.hpp"

namespace runnel {

Parameters Schedule::parameters() {
  return {
      Parameter::number("dt", "The time step.").above(0),
      Parameter::integer("steps", "How many steps; or give end.").at_least(0).optional(),
      Parameter::number("end", "The last time; the last step is shortened to land on it.")
          .optional(),
      Parameter::number("start", "The first time.").by_default("0"),
      Parameter::number("tolerance",
                        "Turns on adaptive steps: the error allowed in one step, "
                        "relative to each field's size.")
          .at_least(1e-12)
          .optional(),
      Parameter::number("min_dt", "The shortest adaptive step. Absent: 1e-9 dt.")
          .above(0)
          .optional(),
      Parameter::number("max_dt", "The longest adaptive step. Absent: a tenth of the run, or dt.")
          .above(0)
          .optional()};
}

Schedule Schedule::read(const Setting& settings) {
  const Setting& steps = settings["steps"];
  const Setting& end = settings["end"];
  if (steps.given() == end.given()) {
    settings.fail(R"(give either "steps" or "end". To drop one: --set time.steps=null)");
  }
  Schedule schedule{.start = settings["start"].number(), .dt = settings["dt"].number()};
  schedule.end = end.given() ? end.number() : schedule.start + steps.number() * schedule.dt;
  if (schedule.end < schedule.start) {
    end.fail("this lies before the start, " + to_text(schedule.start) + '.');
  }
  if (!((schedule.end - schedule.start) / schedule.dt <= std::numeric_limits<int>::max()) ||
      schedule.end + schedule.dt == schedule.end) {
    settings["dt"].fail("this step is too small ever to reach the end.");
  }
  const auto number_or = [&](const char* key, double fallback) {
    return settings[key].given() ? settings[key].number() : fallback;
  };
  schedule.tolerance = number_or("tolerance", 0);
  if (steps.given() && schedule.tolerance == 0) schedule.steps = steps.integer();
  schedule.min_dt = number_or("min_dt", 1e-9 * schedule.dt);
  schedule.max_dt =
      number_or("max_dt", std::max(schedule.dt, (schedule.end - schedule.start) / 10));
  if (schedule.min_dt > schedule.max_dt) settings.fail("min_dt is above max_dt.");
  return schedule;
}

}  // namespace runnel
