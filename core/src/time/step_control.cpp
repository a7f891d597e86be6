#include "time/step_control.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runnel/error.hpp"

namespace runnel {
namespace {

/// Times that differ by less than this fraction of a step are treated as equal.
constexpr double time_rounding = 1e-6;
/// The spacing of the finite difference for a wall's velocity, as a fraction of `dt`. It is small
/// enough for the truncation error, and large enough for the rounding error.
constexpr double fine_spacing = 0.005;

}  // namespace

StepControl::StepControl(const Model& model)
    : context_(*model.context),
      schedule_(model.schedule),
      stepper_(*model.stepper),
      order_(stepper_.order()),
      history_(std::max(stepper_.history(), is_adaptive() ? order_ + 1 : 0)),
      memory_{0, schedule_.dt, schedule_.start} {
  const Schedule& schedule = schedule_;
  if (is_adaptive()) forcing_.emplace(model);
  // An adaptive run's first step is a trial that only measures the fields' magnitudes; see
  // `accepts`.
  if (is_adaptive()) memory_.dt = std::clamp(schedule.dt, schedule.min_dt, schedule.max_dt);
  memory_.wall_dt = is_adaptive() ? fine_spacing * schedule.dt : schedule.dt;
}

/// The first steps are short, because they have no error estimate, and because the error of an
/// impulsive start is proportional to their length.
double StepControl::first_dt() const {
  return std::clamp(schedule_.dt * std::clamp(10 * schedule_.tolerance, 1e-6, 0.1),
                    schedule_.min_dt, schedule_.max_dt);
}

std::vector<double> StepControl::start_times() const {
  std::vector<double> times{schedule_.start};
  const double dt = is_adaptive() ? first_dt() : schedule_.dt;
  for (int k = 1; k < history_; ++k) times.push_back(schedule_.start - k * dt);
  return times;
}

void StepControl::resume(Memory memory, double time) {
  memory_ = std::move(memory);
  if (schedule_.is_steady()) return;
  if (is_adaptive()) {
    memory_.dt = std::clamp(memory_.dt, schedule_.min_dt, schedule_.max_dt);
    return;
  }
  const double on_grid =
      memory_.origin + static_cast<double>(memory_.steps - memory_.steps_at_origin) * schedule_.dt;
  if (std::abs(on_grid - time) > time_rounding * schedule_.dt) {
    memory_.origin = time;
    memory_.steps_at_origin = memory_.steps;
  }
  memory_.dt = schedule_.dt;
  if (schedule_.steps != none) {
    schedule_.end = memory_.origin +
                    static_cast<double>(schedule_.steps - memory_.steps_at_origin) * schedule_.dt;
  }
}

bool StepControl::is_finished(double time) const {
  return schedule_.end - time <= time_rounding * memory_.dt;
}

void StepControl::restart(double time) {
  memory_.origin = time;
  memory_.steps_at_origin = memory_.steps;
  memory_.dt = first_dt();
}

void StepControl::look_ahead(double time) {
  if (!forcing_) return;
  double from = time;
  if (const Jump jump = forcing_->next_jump(time); jump.before <= time) {
    if (memory_.steps > 0) restart(time);
    from = jump.after;
  }
  next_jump_ = forcing_->next_jump(from).before;
  // A step shorter than this cannot skip any event that the samples can detect.
  const double safe = std::max(forcing_->resolution() / 2, schedule_.min_dt);
  while (std::min(memory_.dt, next_time(time) - time) > safe &&
         !forcing_->is_smooth(from, next_time(time)))
    memory_.dt = std::max((next_time(time) - time) / 2, safe);
}

double StepControl::next_time(double time) const {
  const double dt = memory_.dt;
  const double stop = std::min(schedule_.end, next_jump_);
  double next =
      memory_.origin + static_cast<double>(memory_.steps + 1 - memory_.steps_at_origin) * dt;
  // Two equal steps to `stop` are better than a full step followed by a very short one.
  if (is_adaptive()) next = time + (stop - time > dt ? std::min(dt, (stop - time) / 2) : dt);
  return next > stop - time_rounding * dt ? stop : next;
}

std::optional<Stencil> StepControl::wall_stencil(std::span<const double> times,
                                                 bool is_impulsive) const {
  const double now = times[0];
  if (forcing_) {
    // The stencil must not cross the start, the end, or a jump in the wall's velocity.
    const double ahead = std::min(schedule_.end, next_jump_) - now;
    const double behind = now - memory_.origin;
    const double h = std::min(
        fine_spacing * std::min({schedule_.dt, schedule_.max_dt, 2 * forcing_->motion_time()}),
        std::max(ahead, behind) / 3);
    if (h > 0) return Stencil::one_sided(now, ahead >= std::min(3 * h, behind) ? h : -h);
  }
  Stencil stencil{{}, std::vector<double>(times.size())};
  for (int k = 0; k < size_of(times); ++k) stencil.times.push_back(now - k * memory_.wall_dt);
  if (std::ranges::equal(times, stencil.times, [&](double a, double b) {
        return std::abs(a - b) <= time_rounding * schedule_.dt;
      }))
    return {};
  stepper_.weights(stencil.times, stencil.weights);
  for (double& time : stencil.times) time = is_impulsive ? std::max(time, schedule_.start) : time;
  return stencil;
}

void StepControl::count_step() {
  ++memory_.steps;
  // After a run is resumed with another dt, the spacing for the wall's velocity changes gradually.
  const double change = schedule_.dt / 10;
  if (!is_adaptive())
    memory_.wall_dt = std::clamp(schedule_.dt, memory_.wall_dt - change, memory_.wall_dt + change);
}

/// Milne's error estimate: the difference between the solution and its extrapolation from the
/// earlier time levels, times the fraction of that difference that is the step's local error.
/// Returns the largest, over the blocks, of the root mean square divided by the block's entry in
/// `sizes`.
double StepControl::relative_error(const Discretisation& space, const State& state,
                                   const Unknowns& unknowns, std::span<const double> sizes) const {
  const auto time = [&](int level) { return state.levels[level].time; };
  std::vector<double> weights{1};
  for (int k = 1; k <= order_ + 1; ++k) {
    double& weight = weights.emplace_back(-1);
    for (int j = 1; j <= order_ + 1; ++j)
      weight *= j == k ? 1 : (time(0) - time(j)) / (time(k) - time(j));
  }
  const double share = (time(0) - time(1)) / (time(0) - time(order_ + 1));
  const std::size_t blocks = memory_.peaks.size();
  std::vector<double> sums(2 * blocks);
  for (const Index value : std::span(unknowns.values).first(unknowns.owned)) {
    double distance = 0;
    for (std::size_t k = 0; k < weights.size(); ++k)
      distance += weights[k] * state.levels[k].values[value];
    sums[space.layout.blocks()[value]] += distance * distance;
    ++sums[blocks + space.layout.blocks()[value]];
  }
  space.ranks.sum(sums);
  double worst = 0;
  for (std::size_t block = 0; block < blocks; ++block) {
    const double size = sizes[block];
    if (space.physics.is_constraint(static_cast<int>(block)) || sums[block] == 0 || size == 0)
      continue;
    worst = std::max(worst, share * std::sqrt(sums[block] / sums[blocks + block]) / size);
  }
  return worst;
}

bool StepControl::accepts(const Discretisation& space, const State& state, const Unknowns& unknowns,
                          std::span<const double> noise) {
  if (!is_adaptive()) return true;
  std::vector<double> present = space.magnitudes(state.now().values);
  memory_.peaks.resize(present.size());
  memory_.trial_magnitudes.resize(present.size());
  const double taken = state.levels[0].time - state.levels[1].time;
  bool becomes_nonzero = memory_.steps == 0;
  for (int block = 0; block < size_of(present); ++block) {
    if (present[block] <= noise[block]) present[block] = 0;
    becomes_nonzero =
        becomes_nonzero || (!space.physics.is_constraint(block) && memory_.peaks[block] == 0 &&
                            memory_.trial_magnitudes[block] == 0 && present[block] > 0);
  }
  // A field that starts to grow from zero has a large relative error, however short the step. So
  // the first step in which it is not zero is used only to measure its magnitude, and is then
  // repeated with a shorter length.
  if (becomes_nonzero && taken > first_dt() * (1 + time_rounding)) {
    std::ranges::transform(memory_.trial_magnitudes, present, memory_.trial_magnitudes.begin(),
                           std::ranges::max);
    memory_.dt = memory_.steps == 0 ? first_dt() : std::max(taken / 8, first_dt());
    return false;
  }
  if (becomes_nonzero) {
    memory_.origin = state.levels[1].time;
    memory_.steps_at_origin = memory_.steps;
  }
  // Faster growth would make the higher orders unstable.
  const double most_growth = order_ <= 2 ? 2 : (order_ == 3 ? 1.45 : 1.2);
  double error = 0;
  double factor = 1;
  if (memory_.steps - memory_.steps_at_origin > order_) {
    // No step is short enough to make an error smaller than rounding.
    std::vector<double> sizes;
    for (std::size_t block = 0; block < present.size(); ++block) {
      const double size =
          std::max({memory_.peaks[block], memory_.trial_magnitudes[block], present[block]});
      sizes.push_back(size == 0 ? 0 : std::max(size, noise[block] / schedule_.tolerance));
    }
    error = relative_error(space, state, unknowns, sizes) / schedule_.tolerance;
    factor = std::clamp(0.85 * std::pow(error, -1.0 / (order_ + 1)), 0.2, most_growth);
    // Round the factor down to a power of 2^(1/4). Steps then often stay equal, which keeps the LU
    // factors useful. Also, the solver's noise does not affect the times, so a resumed run takes
    // the same steps.
    factor = std::exp2(std::floor(4 * std::log2(factor)) / 4);
  }
  const bool is_shortest = taken <= schedule_.min_dt * (1 + time_rounding);
  if (error > 1 && is_shortest && taken < first_dt() / 10 &&
      memory_.steps - memory_.steps_at_origin > order_ + 1) {
    // The rejected steps have converged on a jump that `Forcing` did not detect.
    context_.warn(
        "no step was short enough for time.tolerance, as happens at a jump in the data, so the "
        "steps were restarted. That cost many rejected steps; a ramp would not.");
    restart(state.levels[1].time);
    return false;
  }
  if (error > 1 && is_shortest) {
    throw Error(
        Status::solve_failed,
        fmt::format("the error is {:.3g} times time.tolerance even with the shortest step, "
                    "time.min_dt = {}. Look for a jump in the data, or raise the tolerance.",
                    error, to_text(schedule_.min_dt)));
  }
  memory_.dt = std::clamp(factor * taken, schedule_.min_dt, schedule_.max_dt);
  if (error > 1) return false;
  for (std::size_t block = 0; block < present.size(); ++block) {
    memory_.peaks[block] = std::max(memory_.peaks[block], present[block]);
  }
  return true;
}

bool StepControl::shorten(double time) {
  const double tried = next_time(time) - time;
  if (!is_adaptive() || tried <= schedule_.min_dt * (1 + time_rounding) ||
      memory_.dt <= schedule_.min_dt)
    return false;
  memory_.dt = std::max(tried / 4, schedule_.min_dt);
  return true;
}

}  // namespace runnel
