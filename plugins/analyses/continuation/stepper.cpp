#include "stepper.hpp"

#include <algorithm>
#include <cmath>

#include "runnel/error.hpp"

namespace runnel::analysis {

std::optional<std::pair<int, Vector>> Stepper::exit_of(const Vector& start,
                                                       const Vector& end) const {
  std::optional<std::pair<int, Vector>> result;
  double least = HUGE_VAL;
  for (int k = 0; k < size_of(ranges_); ++k) {
    const double first = set_.parameter(start, k);
    const double last = set_.parameter(end, k);
    const double limit = ranges_[k].clamped(last);
    if (limit == last || (limit - first) / (last - first) >= least) continue;
    least = (limit - first) / (last - first);
    result = {k, start + least * (end - start)};
    result->second[set_.algebra().rows() + k] = limit;
  }
  return result;
}

/// A critical point lies on the surface of steady states, across the branch from the guess. The
/// secant method finds it there, which needs no second derivatives of the equations.
void Stepper::correct(Branch& next, const Vector& guess, const Vector& normal) {
  if (next.kind == Kind::regular) {
    next.point = set_.correct(guess, {normal});
    return;
  }
  const Branch start = next;
  const Vector across = start.across - set_.dot(start.across, normal) /
                                           set_.dot(start.tangent, normal) * start.tangent;
  const auto test = [&](const Vector& point) {
    next.point = set_.correct(point, {normal, start.across});
    if (next.kind != Kind::hopf) next.mode = start.mode;
    return test_function(set_, pencil_, next, 3);
  };
  double value = test(guess);
  for (int iteration = 0; iteration < 12; ++iteration) {
    const double shift = next.slope != 0 ? std::clamp(-value / next.slope, -start.step, start.step)
                                         : 0.1 * start.step;
    if (std::abs(shift) < 1e-9) return;
    const double before = std::exchange(value, test(next.point + shift * across));
    if (std::abs(shift) < 1e-6 && std::abs(value) > std::abs(before) / 2)
      return;  // It is down to rounding.
    next.slope = (value - before) / shift;
  }
  throw Error(Status::solve_failed, "the critical point was lost.");
}

Branch Stepper::advance(const Branch& branch) {
  Branch next = branch;
  next.tangent = set_.unit(branch.tangent);
  set_.keep_off(branch.kind == Kind::branch ? branch.mode : Vector(), branch.partner);
  const Vector direction = next.tangent;
  // A step that would end just short of a limit goes all the way.
  auto exit = exit_of(branch.point, branch.point + 1.3 * branch.step * direction);
  Vector guess = exit ? exit->second : Vector(branch.point + branch.step * direction);
  correct(next, guess, exit ? set_.axis(exit->first) : direction);
  if (!exit && (exit = exit_of(branch.point, next.point)))
    correct(next, guess = exit->second, set_.axis(exit->first));
  next.has_ended = exit.has_value();

  const double length = set_.length(next.point - branch.point);
  double turn = 2 * set_.length(next.point - guess) / std::max(length, 1e-6);
  if (next.kind == Kind::regular) {
    next.tangent = set_.unit(set_.tangent({direction}, Vector::Ones(1)));
    turn = std::max(turn, set_.length(next.tangent - direction));
  } else {
    // The chord's direction is that of the branch half a step back.
    const Vector chord = length > 0 ? Vector((next.point - branch.point) / length) : direction;
    const Vector heading = branch.points == 0 ? chord : Vector(2 * chord - direction);
    next.tangent = set_.unit(set_.tangent(
        {heading, branch.across},
        Eigen::Vector2d(set_.dot(heading, heading), set_.dot(heading, branch.across))));
    next.across = set_.unit(set_.tangent({next.tangent, branch.across}, Eigen::Vector2d(0, 1)));
  }
  // The direction in which a branch leaves a critical point is only a guess.
  const bool is_leaving = branch.points == 0;
  if (!(turn < (is_leaving ? 1.95 : 0.5)))
    throw Error(Status::solve_failed, "the branch turns too sharply.");
  next.step = branch.step * (is_leaving ? 1 : std::clamp(0.2 / turn, 0.5, 1.8));
  ++next.points;
  return next;
}

/// The state says little of how large the mode will grow: a column bends far more than it shortens.
/// So this seeks the amplitude at which the parameter has moved by about a hundredth of its range.
Vector Stepper::side_heading(const Branch& critical) {
  const FieldSizes sizes = set_.sizes();
  const auto heading = [&](double amplitude) {
    const Vector change = amplitude * critical.mode;
    set_.set_sizes(sizes);
    set_.start_branch(change, 1);
    const Vector along = set_.unit(critical.across);
    return Vector(change - set_.dot(change, along) * along);
  };
  Vector bend = 0 * critical.point;  // The part that is quadratic in the amplitude, per its square.
  const auto departure = [&](double amplitude) -> std::optional<double> {
    try {
      const Vector aside = heading(amplitude);
      const Vector straight = critical.point + aside / 20;
      const Vector point = set_.correct(straight + amplitude * amplitude * bend, {aside});
      bend = (point - straight) / (amplitude * amplitude);
      return std::abs(set_.parameter(point - critical.point, 0) / ranges_[0].width());
    } catch (const Error&) {
      return {};
    }
  };
  const double first = set_.full_size(critical.mode);
  double amplitude = first;
  std::optional<double> moved;
  for (int k = 0; k < 15 && !moved; ++k)
    moved = departure(amplitude = first * std::pow(30, k % 2 == 0 ? -k / 2 : (k + 1) / 2));
  if (!moved) amplitude = first;
  const bool grows = moved && *moved < 0.003;
  for (int k = 0; k < 20 && moved && (grows ? *moved < 0.003 : *moved > 0.05); ++k) {
    const double next = grows ? 4 * amplitude : amplitude / 4;
    moved = departure(next);
    if (moved) amplitude = next;
  }
  // On the branch of a linear problem, the parameter never moves.
  Vector result = heading(grows && moved && *moved < 0.003 ? first : amplitude);
  set_.set_sizes(sizes);
  return result;
}

}  // namespace runnel::analysis
