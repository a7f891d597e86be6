#include "critical_points.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>
#include <optional>
#include <span>
#include <utility>

namespace runnel::analysis {
namespace {

void take_mode(const SolutionSet& set, const Mode& mode, Branch& critical) {
  critical.mode = set.extended(mode.vector.real());
  critical.partner = set.extended(mode.vector.imag());
  critical.frequency = mode.value.imag();
}

/// Two undamped modes meet as i w +- sqrt(c (p - p0)), and their real parts are zero on one side.
/// This is the square of that root, for the first mode and the nearest other. It is smooth in p.
double discriminant(std::span<const Mode> modes) {
  if (modes.size() < 2) throw Error(Status::solve_failed, "one of two modes that meet was lost.");
  const auto gap = [&](const Mode& mode) { return mode.value - modes[0].value; };
  // An unstable mode's partner is its mirror image, however far that is.
  const auto distance = [&](const Mode& mode) {
    return std::abs(mode.value + std::conj(modes[0].value));
  };
  return std::pow(gap(*std::ranges::min_element(modes.subspan(1), {}, distance)) / 2.0, 2).real();
}

/// The stretch of a branch between the ends of a step, for s from 0 to 1.
class Arc {
 public:
  Arc(SolutionSet& set, const StepEnd& from, const StepEnd& to)
      : set_(set), from_(from), to_(to), chord_(to.point - from.point) {
    misses_[0] = misses_[1] = 0 * chord_;
  }

  const Vector& chord() const { return chord_; }

  /// Finds the zero of `test`, which has these values at the ends, by the secant method within a
  /// bracket. Returns its s, and leaves the set there; or nothing, if the change of sign is a pole.
  std::optional<double> find_zero(std::array<double, 2> at_ends,
                                  const std::function<double()>& test) {
    std::array<double, 2> bracket{0, 1};
    std::array<double, 2> places{0, 1};
    std::array<double, 2> values = at_ends;
    const double size = std::max(std::abs(at_ends[0]), std::abs(at_ends[1]));
    for (int iteration = 0; iteration < 30; ++iteration) {
      double s = places[1] - values[1] * (places[1] - places[0]) / (values[1] - values[0]);
      const double change = std::abs(s - places[1]);
      const bool is_rounding = change < 1e-6 && std::abs(values[1]) > std::abs(values[0]) / 2;
      if (iteration > 0 && (change < 1e-9 || is_rounding) && std::abs(values[1]) < 1e-4 * size)
        return places[1];
      if (!(s >= bracket[0] && s <= bracket[1])) s = std::midpoint(bracket[0], bracket[1]);
      try {
        solve_at(s);
        values = {values[1], test()};
      } catch (const Error&) {
        return straddle(s, test);
      }
      places = {places[1], s};
      if (std::abs(values[1]) > 100 * size) return {};
      bracket[(values[1] > 0) == (at_ends[0] > 0) ? 0 : 1] = s;
    }
    throw Unlocated();
  }

 private:
  /// At a branch point, Newton's method is singular too. The zero is then interpolated from either
  /// side.
  double straddle(double s, const std::function<double()>& test) {
    for (const double gap : {1e-5, 1e-4, 1e-3}) {
      try {
        const std::array places{std::max(s - gap, 0.0), std::min(s + gap, 1.0)};
        const Vector first = solve_at(places[0]);
        const double before = test();
        const Vector second = solve_at(places[1]);
        const double share = before / (before - test());
        if (!(share >= 0 && share <= 1)) continue;
        set_.move_to(first + share * (second - first));
        return std::lerp(places[0], places[1], share);
      } catch (const Error&) {
        continue;
      }
    }
    throw Unlocated();
  }

  /// The guess is Hermite's cubic, corrected by how far that missed the nearest points so far.
  Vector solve_at(double s) {
    const double length = set_.length(chord_);
    const Vector cubic = from_.point + s * s * (3 - 2 * s) * chord_ +
                         length * s * (1 - s) * ((1 - s) * from_.tangent - s * to_.tangent);
    const auto above =
        std::prev(misses_.end())->first <= s ? std::prev(misses_.end()) : misses_.upper_bound(s);
    const auto below = std::prev(above);
    const double share = (s - below->first) / (above->first - below->first);
    Vector point =
        set_.correct(cubic + (1 - share) * below->second + share * above->second, {chord_});
    misses_[s] = point - cubic;
    return point;
  }

  SolutionSet& set_;
  const StepEnd& from_;
  const StepEnd& to_;
  Vector chord_;
  std::map<double, Vector> misses_;
};

/// A place where the Jacobian is singular, if it is taken as linear over the step.
struct Crossing {
  double ratio;  ///< The whole step, over the part from there to its end.
  Vector mode;
};

Error too_many_crossings() {
  return {Status::solve_failed, "it passes too many critical points to tell them apart."};
}

/// The real eigenpairs above 1. It takes more Arnoldi steps until those are accurate, and those
/// just below 1 are certainly below.
std::vector<RitzPair> pairs_above_one(const Operator& apply, const ComplexVector& start,
                                      const Communicator& ranks) {
  for (int steps = 24;; steps *= 2) {
    const bool is_last = steps > 50;
    std::vector<RitzPair> above;
    bool is_settled = true;
    for (RitzPair& pair : ritz_pairs(apply, start, steps, ranks)) {
      const double ratio = pair.value.real();
      if (ratio < 0.8 || std::abs(pair.value.imag()) > 0.1 * ratio) continue;
      const double error = ritz_error(apply, pair, ranks);
      if (ratio <= 1) {
        is_settled &= is_last || error < std::max(0.3 * (1 - ratio), 1e-5);
      } else if (error > (is_last ? 0.02 : 1e-4) * ratio) {
        is_settled = false;
      } else if (std::abs(pair.value.imag()) <= 1e-3 * ratio) {
        above.push_back(std::move(pair));
      }
    }
    if (is_settled) return above;
    if (is_last) throw too_many_crossings();
  }
}

/// Those are the real eigenvalues above 1 of J1^-1 (J1 - J0). Unlike a determinant, they also show
/// a double one.
std::vector<Crossing> find_crossings(SolutionSet& set, const Vector& change,
                                     const Communicator& ranks) {
  const Algebra& algebra = set.algebra();
  const Vector probe = algebra.noise();
  if (algebra.residual_norm(algebra.times(change, probe)) < 1e-12 * algebra.change_norm(probe))
    return {};
  const auto real_part = [&](const Vector& scaled) {
    if (algebra.sum(scaled.squaredNorm()) == 0) return scaled;
    return Vector(
        set.solve(algebra.times(change, Vector(scaled.cwiseProduct(algebra.scales))), 1e-7)
            .cwiseQuotient(algebra.scales));
  };
  const Operator apply = [&](const ComplexVector& given) {
    return ComplexVector(real_part(given.real()) + Complex(0, 1) * real_part(given.imag()));
  };
  std::vector<Crossing> crossings;
  for (const RitzPair& pair :
       pairs_above_one(apply, apply(probe.cwiseQuotient(algebra.scales)), ranks)) {
    const double ratio = pair.value.real();
    const auto is_same = [&](const Crossing& other) {
      return std::abs(other.ratio / ratio - 1) < 1e-4;
    };
    if (std::ranges::any_of(crossings, is_same)) continue;
    const Complex turn =
        std::polar(1.0, -std::arg(algebra.sum(pair.vector.array().square().sum())) / 2);
    crossings.push_back(
        {ratio, set.extended((turn * pair.vector).real().cwiseProduct(algebra.scales))});
  }
  if (crossings.size() > 4) throw too_many_crossings();
  return crossings;
}

/// Collects the critical points of one step.
class Finder {
 public:
  Finder(SolutionSet& set, Pencil& pencil, const StepEnd& from, const StepEnd& to)
      : set_(set), pencil_(pencil), from_(from), to_(to), arc_(set, from, to) {}

  void add_singular_points(const Communicator& ranks) {
    const Vector change = to_.jacobian - from_.jacobian;
    std::vector<Crossing> crossings = find_crossings(set_, change, ranks);
    const auto start = [&](const Crossing& crossing, Kind kind) {
      const Vector load =
          set_.algebra().times(change, Vector(crossing.mode.head(set_.algebra().rows())));
      return Branch{.kind = kind, .mode = crossing.mode, .partner = set_.extended(load)};
    };
    const std::array slopes{set_.parameter(from_.tangent, 0), set_.parameter(to_.tangent, 0)};
    if (slopes[0] * slopes[1] < 0) {
      // A branch that turns back with no eigenvalue crossing has passed through a pitchfork from
      // the side.
      const auto along = [&](const Crossing& crossing) {
        return std::abs(set_.dot(set_.unit(crossing.mode), set_.unit(arc_.chord())));
      };
      const auto own = std::ranges::max_element(crossings, {}, along);
      const bool is_fold = own != crossings.end() && along(*own) > 0.5;
      Branch turn =
          is_fold ? start(*own, Kind::fold)
                  : Branch{.kind = Kind::branch, .mode = arc_.chord(), .partner = 0 * arc_.chord()};
      if (is_fold) crossings.erase(own);
      const auto slope_of = [&](const Vector& tangent) {
        return set_.parameter(tangent, 0) / set_.dot(tangent, arc_.chord());
      };
      locate(turn, {slope_of(from_.tangent), slope_of(to_.tangent)}, [&] {
        const Vector tangent = set_.tangent({arc_.chord()}, Vector::Ones(1));
        turn.mode = set_.extended(tangent.head(set_.algebra().rows()));
        return slope_of(tangent);
      });
    }
    for (const Crossing& crossing : crossings) {
      Branch critical = start(crossing, Kind::branch);
      const auto test = [&] {
        critical.mode = crossing.mode;
        return test_function(set_, pencil_, critical);
      };
      double at_start = 1 - 1 / crossing.ratio;
      // A slender solid that turns has many ratios close to 1, and their errors decide the sign.
      if (at_start < 0.02) {
        set_.linearise(from_.point, 1);
        at_start = test();
      }
      if (at_start > 0) locate(critical, {at_start, -1 / crossing.ratio}, test);
    }
  }

  /// Follows each oscillating mode that is unstable at one end, unless the other has it too.
  void add_hopf_points() {
    std::array<std::vector<const Mode*>, 2> unstable;
    for (const int end : {0, 1}) {
      for (const Mode& mode : (end == 0 ? from_ : to_).modes) {
        if (mode.is_unstable() && mode.value.imag() > 0) unstable[end].push_back(&mode);
      }
    }
    for (const int end : {0, 1}) {
      const bool has_more = unstable[end].size() > unstable[1 - end].size();
      Complex last = 0;
      for (const Mode* mode : unstable[end]) {
        const auto is_like = [&](const Mode* other) {
          return pencil_.likeness(*mode, *other) > 0.99;
        };
        if (std::abs(std::exchange(last, mode->value) - mode->value) <
                1e-5 * std::abs(last.real()) + 10 * mode->rounding ||
            std::ranges::any_of(unstable[1 - end], is_like))
          continue;
        if (!add_hopf_point(*mode, end) && has_more)
          throw Error(Status::solve_failed, "an unstable mode could not be followed.");
      }
    }
  }

  std::multimap<double, Branch> found;  ///< By their places on the arc.

 private:
  /// The mode is unstable at this end of the step. Returns whether it is found at the other.
  bool add_hopf_point(const Mode& mode, int end) {
    const auto follow_to = [&](int place) {
      set_.move_to((place == 0 ? from_ : to_).point);
      pencil_.linearise();
      return pencil_.follow(mode, place == end ? -std::conj(mode.value) : mode.value, 4);
    };
    const std::vector<Mode> others = follow_to(1 - end);
    if (others.empty()) return false;
    const Mode& other = others[0];
    if (other.is_unstable()) return true;  // It has not crossed the axis.
    Branch critical{.kind = Kind::hopf};
    const auto is_mirror_image = [&](const Mode& some) {
      return std::abs(some.value + std::conj(mode.value)) < 0.01 * mode.value.real();
    };
    critical.is_coalescence =
        other.growth() == 0 && std::ranges::any_of(follow_to(end), is_mirror_image);
    std::array<double, 2> at_ends{};
    at_ends[end] = critical.is_coalescence ? std::pow(mode.value.real(), 2) : mode.value.real();
    at_ends[1 - end] = critical.is_coalescence ? discriminant(others) : other.growth();
    take_mode(set_, mode, critical);
    if (!critical.is_coalescence)
      critical.frequency = std::lerp(other.value.imag(), mode.value.imag(),
                                     at_ends[1 - end] / (at_ends[1 - end] - at_ends[end]));
    locate(critical, at_ends, [&] { return test_function(set_, pencil_, critical, 2); });
    return true;
  }

  void locate(Branch& critical, std::array<double, 2> at_ends,
              const std::function<double()>& test) {
    const std::optional<double> place = arc_.find_zero(at_ends, test);
    if (!place) return;
    critical.point = set_.present_point();
    critical.across = set_.unit(std::lerp(1, 0, *place) * from_.tangent + *place * to_.tangent);
    found.emplace(*place, critical);
  }

  SolutionSet& set_;
  Pencil& pencil_;
  const StepEnd& from_;
  const StepEnd& to_;
  Arc arc_;
};

}  // namespace

ComplexVector mode_of(const Branch& critical, Index rows) {
  return critical.mode.head(rows) +
         Complex(0, critical.kind == Kind::hopf ? 1 : 0) * critical.partner.head(rows);
}

double test_function(SolutionSet& set, Pencil& pencil, Branch& critical, int candidates) {
  const Index rows = set.algebra().rows();
  if (critical.kind != Kind::hopf)
    return set.singularity(critical.partner.head(rows), critical.mode);
  pencil.linearise();
  const std::vector<Mode> modes =
      pencil.follow({0, mode_of(critical, rows)}, {0, critical.frequency}, candidates);
  if (modes.empty() || modes[0].value.imag() == 0)
    throw Error(Status::solve_failed, "the oscillating mode was lost.");
  take_mode(set, modes[0], critical);
  return critical.is_coalescence ? discriminant(modes) : modes[0].value.real();
}

std::vector<Branch> critical_points(SolutionSet& set, Pencil& pencil, const StepEnd& from,
                                    const StepEnd& to, const Communicator& ranks) {
  Finder finder(set, pencil, from, to);
  finder.add_singular_points(ranks);
  finder.add_hopf_points();
  std::vector<Branch> result;
  for (auto& [place, critical] : finder.found) result.push_back(std::move(critical));
  return result;
}

}  // namespace runnel::analysis
