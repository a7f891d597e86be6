#include "time/forcing.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace runnel {
namespace {

constexpr double most_samples_in_time = 200'000;
/// The limit on evaluations of one expression on the cells: a few seconds' work.
constexpr double most_evaluations = 5e7;
/// Each sample lies at this fraction of its interval. That avoids round times, at which a periodic
/// signal may always be zero.
constexpr double sample_offset = 0.381966;

/// Merges jumps whose times differ only by rounding.
std::vector<Jump> merged(std::vector<Jump> jumps, double rounding) {
  std::ranges::sort(jumps, {}, &Jump::before);
  std::vector<Jump> result;
  for (const Jump& jump : jumps) {
    if (result.empty() || jump.before > result.back().after + rounding) result.push_back(jump);
    result.back().after = std::max(result.back().after, jump.after);
  }
  return result;
}

}  // namespace

Forcing::Forcing(const Model& model) : degree_(model.stepper->order()) {
  const Schedule& schedule = model.schedule;
  const double span = schedule.end - schedule.start;
  resolution_ =
      span == 0 ? schedule.dt : std::clamp(schedule.dt, span / most_samples_in_time, span / 16);
  const auto is_driven = [&](const char* key) { return uses_time(model.setting(key)); };
  if (resolution_ > schedule.dt && resolution_ < schedule.max_dt &&
      std::ranges::any_of(std::array{"boundary_conditions", "elements", "geometry", "surfaces",
                                     "mesh", "node_update"},
                          is_driven)) {
    model.journal.warn(fmt::format(
        "the run is so long that adaptive steps look for changes in its data only every {}, not "
        "every time.dt. If a briefer event can occur, set time.max_dt below its length.",
        to_text(resolution_)));
  }
  const double intervals = std::ceil(span / resolution_);
  std::vector<double> times{schedule.start};
  for (int k = 0; k < intervals; ++k)
    times.push_back(schedule.start + (k + sample_offset) * span / intervals);
  times.push_back(schedule.end);

  for (Signal& signal : signals_of(model, most_evaluations / size_of(times))) {
    signal.measure(times);
    const double rounding = 1e-11 * signal.size;
    if (signal.range <= rounding) continue;
    signal.allowed = std::max(schedule.tolerance * signal.range, rounding);
    const std::vector<Jump> jumps = signal.find_jumps(times, 1e-13 * resolution_);
    jumps_.insert(jumps_.end(), jumps.begin(), jumps.end());
    if (signal.is_position && !jumps.empty()) {
      model.journal.warn(fmt::format(
          "a wall, or the mesh, jumps at t = {}. It has no finite velocity there, so the "
          "results around that time mean nothing. Make its position continuous.",
          to_text(jumps[0].after)));
    }
    if (signal.is_position) add_velocity(signal, model, times);
    signals_.push_back(std::move(signal));
  }
  jumps_ = merged(std::move(jumps_), 1e-9 * schedule.dt);
}

void Forcing::add_velocity(const Signal& position, const Model& model,
                           std::span<const double> times) {
  const double start = times.front();
  const double lag =
      std::max(1e-7 * resolution_, 1e-9 * std::max(std::abs(start), std::abs(times.back())));
  Signal velocity{position.points, [&](Index point, double time) {
                    const double now = std::max(time, start + lag);
                    return (position.value(point, now) - position.value(point, now - lag)) /
                           (now - (now - lag));
                  }};
  velocity.measure(times);
  if (velocity.size > 0) motion_time_ = std::min(motion_time_, position.range / velocity.size);
  const double rounding = 1e-5 * velocity.size + 1e-14 * position.size / lag;
  velocity.allowed = std::max(model.schedule.tolerance * velocity.range, rounding);
  // The finite difference smears a jump over an interval of length `lag`.
  for (const Jump& jump : velocity.find_jumps(times, 4 * lag))
    jumps_.push_back({jump.before - lag, jump.after + lag});
}

Jump Forcing::next_jump(double time) const {
  const auto next = std::ranges::upper_bound(jumps_, time, {}, &Jump::after);
  return next == jumps_.end() ? Jump{HUGE_VAL, HUGE_VAL} : *next;
}

bool Forcing::is_smooth(double from, double to) const {
  const int count = std::max(2 * degree_, static_cast<int>(std::ceil((to - from) / resolution_)));
  for (const Signal& signal : signals_) {
    std::vector<Signal::Samples> nodes;
    for (int j = 0; j <= degree_; ++j)
      nodes.push_back(signal.at(std::lerp(from, to, 1.0 * j / degree_)));
    for (int k = 0; k < count; ++k) {
      const double fraction = (k + sample_offset) / count;
      Signal::Samples miss = signal.at(std::lerp(from, to, fraction));
      for (int j = 0; j <= degree_; ++j) {
        double weight = 1;  // The Lagrange polynomial of node j.
        for (int i = 0; i <= degree_; ++i)
          weight *= i == j ? 1 : (fraction * degree_ - i) / (j - i);
        for (Index point = 0; point < size_of(miss); ++point)
          miss[point] -= weight * nodes[j][point];
      }
      if (std::ranges::any_of(miss, [&](double entry) { return std::abs(entry) > signal.allowed; }))
        return false;
    }
  }
  return true;
}

}  // namespace runnel
