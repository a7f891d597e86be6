#include "rightmost.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace runnel::analysis {
namespace {

using Estimate = Pencil::Estimate;

class PlaneSearch {
 public:
  PlaneSearch(Pencil& pencil, int count)
      : pencil_(pencil), count_(count), most_(std::max(count, 32)) {}

  /// Looks around zero, and then around shifts a little to the right of the imaginary axis. Seen
  /// from there, an eigenvalue near or beyond the axis stands out from the rest.
  void climb(double top) {
    for (Complex shift = 0;;) {
      const double reach = look_around(shift);
      if (shift == 0.0) first_reach_ = reach;
      if (1.6 * shift.imag() >= top) return;
      // Where there is nothing near, the steps can be longer.
      const double next =
          shift == 0.0 ? 5 * reach : shift.imag() * (reach > 0.8 * shift.imag() ? 4 : 2.5);
      shift = std::min(next, top / 1.5) * Complex(0.15, 1);
    }
  }

  /// Looks around shifts along the real axis, until it is well beyond every unstable eigenvalue
  /// that shows.
  void move_right() {
    double shift = 0;
    for (int looks = 0; looks < 20; ++looks) {
      double farthest = 0;
      for (const auto& [value, error] : estimates_) {
        if (value.real() > error) farthest = std::max(farthest, value.real());
      }
      if (farthest == 0 || (shift > 1.2 * farthest && 4 * shift > pencil_.mesh_rate())) return;
      shift = std::max({8 * shift, 2 * farthest, 5 * first_reach_});
      look_around(shift);
    }
  }

  /// Solves in full near those estimates that may be among the rightmost.
  void confirm_estimates() {
    std::ranges::sort(estimates_, {}, [](const Estimate& some) {
      return std::pair(std::abs(some.value.real()) > some.error ? -some.value.real() : 0,
                       some.value.imag());
    });
    const std::vector<Mode>& modes = found.modes;
    for (const auto& [value, error] : estimates_) {
      const bool may_lead =
          size_of(modes) < count_ || value.real() > std::min(modes[count_ - 1].growth(), -error);
      const auto covers = [centre = value, margin = error](const Disc& disc) {
        return std::abs(disc.centre - centre) < std::max(disc.radius, 2 * margin);
      };
      if (!may_lead || std::ranges::any_of(discs_, covers)) continue;
      if (size_of(discs_) >= count_ + 10 && value.real() <= error) break;
      if (size_of(modes) > most_ && modes[most_].growth() > value.real()) break;
      const Complex shift(value.real() + 3 * error, value.imag() > error ? value.imag() : 0);
      const bool is_empty = solve_near(shift, std::min(count_ + 1, 8), 5) == 0;
      discs_.back().radius += is_empty ? 4 * error : error;
      if (is_empty && value.real() > error) look_again({value, error});
    }
  }

  /// Finds the neighbours of each unstable mode, as far as the imaginary axis.
  void surround_unstable_modes() {
    std::vector<Complex> visited;
    while (true) {
      const auto open = std::ranges::find_if(found.modes, [&](const Mode& mode) {
        const auto surrounds = [&](const Disc& disc) {
          return disc.reaches_axis && std::abs(mode.value - disc.centre) < 0.9 * disc.radius;
        };
        return mode.is_unstable() && std::ranges::none_of(discs_, surrounds) &&
               std::ranges::count(visited, mode.value) == 0;
      });
      if (open == found.modes.end()) return;
      if (size_of(visited) == most_) return give_up(most_);
      const Complex value = visited.emplace_back(open->value);
      const Complex shift = value + 0.01 * value.real() + 1e-4 * std::abs(value);
      for (int wanted = 4;; wanted = std::min(3 * wanted, most_)) {
        const int converged = solve_near(shift, wanted, 10);
        if (discs_.back().reaches_axis || converged < wanted) break;
        if (wanted < most_) continue;
        const double edge = shift.real() - discs_.back().radius;
        return give_up(std::ranges::count_if(
            found.modes, [&](const Mode& mode) { return mode.value.real() > edge; }));
      }
    }
  }

  /// Where the scan has shown too few modes, the rest are those nearest to the last.
  void fill_up() {
    if (size_of(found.modes) >= count_) return;
    const Complex last = found.modes.empty() ? 0 : found.modes.back().value;
    solve_near(last + 0.1 * std::abs(last), count_, 30);
  }

  Rightmost found;

 private:
  /// All eigenvalues in it are known.
  struct Disc {
    Complex centre;
    double radius = 0;
    bool reaches_axis = false;  ///< Whether it has a mode that is not unstable.
  };

  /// Returns the distance of the nearest eigenvalue.
  double look_around(Complex shift) {
    double reach = 0;
    for (const Estimate& estimate : pencil_.look_around(shift, count_ + 3, reach))
      estimates_.push_back(estimate);
    found.shifts.push_back(shift);
    return reach;
  }

  /// Adds the nearest modes and their disc. Returns how many have converged.
  int solve_near(Complex shift, int wanted, int restarts) {
    std::vector<Mode> near = pencil_.nearest(shift, wanted, restarts);
    const int converged = size_of(near);
    const double radius = near.empty() ? 0 : std::abs(near.back().value - shift);
    discs_.push_back(
        {shift, radius, radius > shift.real() || !std::ranges::all_of(near, &Mode::is_unstable)});
    merge(found.modes, std::move(near));
    sort_from_the_right(found.modes);
    return converged;
  }

  /// Among many undamped modes, an estimate from afar may lie where there is no eigenvalue. One
  /// that is there stands out when the shift is at the estimate.
  void look_again(const Estimate& estimate) {
    double reach = 0;
    pencil_.look_around(estimate.value, 0, reach);
    if (reach < 0.5 * estimate.value.real() && solve_near(estimate.value, 1, 30) == 0)
      found.doubts.push_back(estimate.value);
  }

  /// Keeps those that have no gap between them.
  void give_up(long known) {
    found.has_more_unstable = true;
    found.modes.resize(std::min<long>(known, size_of(found.modes)));
  }

  Pencil& pencil_;
  int count_;
  int most_;  ///< The number of modes that it seeks around one shift at most.
  double first_reach_ = 0;
  std::vector<Estimate> estimates_;
  std::vector<Disc> discs_;
};

}  // namespace

void sort_from_the_right(std::vector<Mode>& modes) {
  std::ranges::sort(modes, {},
                    [](const Mode& mode) { return std::pair(-mode.growth(), mode.value.imag()); });
}

Rightmost find_rightmost(Pencil& pencil, int count, double top) {
  PlaneSearch search(pencil, count);
  search.climb(top);
  search.move_right();
  search.confirm_estimates();
  search.fill_up();
  search.surround_unstable_modes();
  std::vector<Mode>& modes = search.found.modes;
  while (size_of(modes) > count && !modes.back().is_unstable()) modes.pop_back();
  return std::move(search.found);
}

}  // namespace runnel::analysis
