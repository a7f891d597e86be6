#include "pencil.hpp"

#include <fmt/core.h>

#include "runnel/error.hpp"

namespace runnel::analysis {

void merge(std::vector<Mode>& modes, std::vector<Mode> more) {
  std::vector<bool> is_matched(modes.size());
  for (Mode& mode : more) {
    std::size_t k = 0;
    while (k < is_matched.size() &&
           (is_matched[k] || std::abs(modes[k].value - mode.value) >
                                 1e-5 * std::abs(mode.value) + 10 * mode.rounding))
      ++k;
    if (k < is_matched.size()) {
      is_matched[k] = true;
    } else {
      modes.push_back(std::move(mode));
    }
  }
}

/// The geometric mean, over the equations that have rates, of the size of those terms over the
/// others'.
double Pencil::rate_ratio(const Vector& moving) const {
  const Vector probe = algebra_->noise();
  const Vector steady = algebra_->times(stiffness_, probe);
  const Vector rates = algebra_->times(Vector(moving - stiffness_), probe);
  std::array<double, 2> sums{};
  for (Index row = 0; row < size_of(rates); ++row) {
    if (steady[row] != 0 && std::abs(rates[row]) > 1e-8 * std::abs(steady[row]))
      sums = {sums[0] + std::log(std::abs(rates[row] / steady[row])), sums[1] + 1};
  }
  problem_.ranks().sum(sums);
  return sums[1] > 0 ? std::exp(sums[0] / sums[1]) : 0;
}

void Pencil::linearise() {
  algebra_.emplace(problem_);
  // At a rate of exactly zero, a form may add a term that only serves Newton's method.
  stiffness_ = to_vector(problem_.jacobian(1e-100));
  Vector ahead;
  for (int tries = 0;; ++tries) {
    ahead = to_vector(problem_.jacobian(rate_));
    const double ratio = rate_ratio(ahead);
    if (ratio > 0 && (std::abs(std::log(ratio)) < 1 || tries >= 20)) break;
    if (rate_ > 1e30)
      throw Error(Status::bad_input,
                  "these equations have no time derivative, so there are no eigenvalues to find. "
                  "Give the flow or the solid a density, or use heat in place of poisson.");
    rate_ /= ratio > 0 ? std::pow(ratio, 2.0 / 3) : 1e-6;  // This converges for M and for N alike.
  }
  const Vector behind = to_vector(problem_.jacobian(-rate_));
  damping_ = (ahead - behind) / (2 * rate_);
  const Eigen::ArrayXd curvature = ahead + behind - 2 * stiffness_;
  inertia_ = (curvature.abs() > 1e-9 * (ahead.array().abs() + behind.array().abs()))
                 .select(curvature / (2 * rate_ * rate_), 0);
  const Vector response = algebra_->times(Vector(inertia_.cwiseAbs()), algebra_->scales);
  is_quadratic_ = algebra_->residual_norm(response) * rate_ * rate_ > 1e-8;
  if (!is_quadratic_) inertia_.resize(0);
}

Complex Pencil::factor(Complex shift) {
  for (const double nudge : {0.0, 1e-7, 1e-4}) {
    shift += nudge * (rate_ + std::abs(shift));
    const bool is_complex = shift.imag() != 0;
    shifted_ = {stiffness_ + shift.real() * damping_,
                is_complex ? Vector(shift.imag() * damping_) : Vector()};
    if (is_quadratic_) shifted_[0] += (shift * shift).real() * inertia_;
    if (is_quadratic_ && is_complex) shifted_[1] += (shift * shift).imag() * inertia_;
    std::unique_ptr<MatrixInverse>& inverse = inverses_[is_complex ? 1 : 0];
    if (!inverse) inverse = problem_.make_inverse(is_complex);
    if (inverse->factor(view(shifted_[0]), view(shifted_[1]))) return shift;
    has_moved_a_shift = true;
  }
  throw Error(
      Status::solve_failed,
      fmt::format("the shifted matrix is singular at [{:.6g}, {:.6g}], and beside it too. The "
                  "equations leave something undetermined; a boundary condition may be missing.",
                  shift.real(), shift.imag()));
}

ComplexVector Pencil::invert(const ComplexVector& right_side, double tolerance,
                             bool is_complex) const {
  const auto refined = [&](const auto& given, const auto& apply, const auto& approximate) {
    std::decay_t<decltype(given)> solution = 0 * given;
    const double size = algebra_->residual_norm(given);
    if (size == 0) return solution;
    solution = approximate(given);
    if (!algebra_->refine(apply, approximate, given, solution, tolerance * size, 40))
      throw Error(Status::solve_failed,
                  "the shifted equations could not be solved accurately. Try another shift.");
    return solution;
  };
  if (is_complex) {
    const auto apply = [&](const ComplexVector& x) {
      return ComplexVector(algebra_->times(shifted_[0], x) +
                           Complex(0, 1) * algebra_->times(shifted_[1], x));
    };
    return refined(right_side, apply, [&](const ComplexVector& given) {
      ComplexVector solution(given.size());
      const auto count = static_cast<std::size_t>(2 * given.size());
      inverses_[1]->solve({reinterpret_cast<const double*>(given.data()), count},
                          {reinterpret_cast<double*>(solution.data()), count});
      return solution;
    });
  }
  const auto apply = [&](const Vector& x) { return algebra_->times(shifted_[0], x); };
  const auto approximate = [&](const Vector& given) { return solve_with(*inverses_[0], given); };
  ComplexVector result(right_side.size());
  result.real() = refined(Vector(right_side.real()), apply, approximate);
  result.imag() = refined(Vector(right_side.imag()), apply, approximate);
  return result;
}

/// Its eigenvalues are 1 / (value - shift). It acts on the scaled x; and if there is an N, on
/// y = value x / mesh_rate after that, which makes the problem linear.
Operator Pencil::shifted_inverse(Complex shift, double tolerance) const {
  return [=, this](const ComplexVector& given) {
    const Index rows = algebra_->rows();
    const auto scales = algebra_->scales.array();
    const ComplexVector x = given.head(rows).array() * scales;
    ComplexVector load = algebra_->times(damping_, x);
    if (is_quadratic_)
      load += algebra_->times(
          inertia_, ComplexVector(shift * x.array() + rate_ * given.tail(rows).array() * scales));
    ComplexVector result(given.size());
    result.head(rows) = -invert(load, tolerance, shift.imag() != 0).array() / scales;
    if (is_quadratic_) result.tail(rows) = (given.head(rows) + shift * result.head(rows)) / rate_;
    return result;
  };
}

/// Constraints, such as incompressibility, make infinite eigenvalues. The operator removes their
/// parts.
ComplexVector Pencil::start_vector(const Operator& apply) const {
  ComplexVector vector = ComplexVector::Zero(algebra_->rows() * (is_quadratic_ ? 2 : 1));
  vector.head(algebra_->rows()) = algebra_->noise().cwiseQuotient(algebra_->scales);
  for (int round = 0; round < 2; ++round) {
    vector = apply(vector);
    vector /= std::sqrt(algebra_->sum(vector.squaredNorm()));
  }
  return vector;
}

std::optional<Mode> Pencil::make_mode(const RitzPair& pair, Complex shift) const {
  if (!(std::abs(pair.value) * 1e3 * (rate_ + std::abs(shift)) > 1)) return {};  // It is infinite.
  Mode mode{shift + 1.0 / pair.value,
            pair.vector.head(algebra_->rows()).array() * algebra_->scales.array()};
  mode.rounding =
      1e-8 * std::max(std::abs(mode.value), std::abs(mode.value - shift)) + 1e-12 * rate_;
  if (std::abs(mode.value.imag()) <= mode.rounding) {
    // This phase leaves the most in the real part.
    const Complex square =
        algebra_->sum((mode.vector.array() / algebra_->scales.array()).square().sum());
    mode.vector = (mode.vector * std::polar(1.0, -std::arg(square) / 2)).real();
    mode.value = mode.value.real();
  }
  ComplexVector residual = algebra_->times(stiffness_, mode.vector) +
                           mode.value * algebra_->times(damping_, mode.vector);
  if (is_quadratic_) residual += mode.value * mode.value * algebra_->times(inertia_, mode.vector);
  const double size = std::abs(mode.value) / rate_;
  mode.residual =
      algebra_->residual_norm(residual) /
      (algebra_->change_norm(mode.vector) * (1 + size + (is_quadratic_ ? size * size : 0)));
  if (!(mode.residual < 1e-6)) return {};
  return mode;
}

std::vector<Mode> Pencil::solve_near(Complex shift, int wanted, int restarts) const {
  const Operator apply = shifted_inverse(shift, 1e-11);
  std::vector<Mode> above;
  std::vector<Mode> below;
  for (RitzPair& pair :
       largest_eigenpairs(apply, start_vector(apply), wanted, restarts, problem_.ranks())) {
    std::optional<Mode> mode = make_mode(pair, shift);
    if (!mode) continue;
    const bool is_below = mode->value.imag() < 0;
    if (is_below)
      mode = Mode{std::conj(mode->value), mode->vector.conjugate(), mode->residual, mode->rounding};
    (is_below ? below : above).push_back(std::move(*mode));
  }
  // The conjugate of a mode below the axis is nearer to a complex shift, and so has been found too,
  // and more accurately. Where two modes meet, the rough copy would pass for a third.
  if (shift.imag() == 0) merge(above, std::move(below));
  std::ranges::sort(above, {}, [&](const Mode& mode) { return std::abs(mode.value - shift); });
  return above;
}

std::vector<Mode> Pencil::nearest(Complex shift, int count, int restarts) {
  shift = factor({shift.real(), std::abs(shift.imag())});
  const int wanted = shift.imag() == 0 ? 2 * count : count;
  std::vector<Mode> modes = solve_near(shift, wanted, restarts);
  // An eigenvalue that is very close to the shift takes the digits of the others.
  const auto distance = [&](const Mode& mode) { return std::abs(mode.value - shift); };
  const double too_near =
      modes.empty()
          ? 0
          : 1e-5 * std::max(distance(modes.back()), size_of(modes) < count ? 1e-3 * rate_ : 0);
  if (!modes.empty() && distance(modes[0]) < too_near) {
    has_moved_a_shift = true;
    shift = factor(shift + 1e3 * too_near);
    modes = solve_near(shift, wanted, restarts);
  }
  // Conjugates may have taken some of the places.
  if (!modes.empty() && size_of(modes) < count && wanted == count &&
      distance(modes.back()) > shift.imag())
    modes = solve_near(shift, 2 * count, restarts);
  modes.resize(std::min(size_of(modes), count));
  return modes;
}

std::vector<Pencil::Estimate> Pencil::look_around(Complex shift, int count, double& reach) {
  shift = factor(shift);
  const Operator apply = shifted_inverse(shift, 1e-4);
  std::vector<RitzPair> pairs = ritz_pairs(apply, start_vector(apply), 36, problem_.ranks());
  const auto distance = [](const RitzPair& pair) { return 1 / std::abs(pair.value); };
  std::ranges::sort(pairs, {}, distance);
  // A neutral mode at the shift says nothing of how far apart the others are.
  const auto first = std::ranges::find_if(
      pairs, [&](const RitzPair& pair) { return distance(pair) > 1e-6 * rate_; });
  reach = first == pairs.end() ? rate_ : distance(*first);
  // Those from far away are better seen from another shift.
  std::erase_if(pairs, [&](const RitzPair& pair) {
    return !(distance(pair) < 30 * std::max(reach, std::abs(shift))) ||
           (shift + 1.0 / pair.value).imag() < -0.01 * distance(pair);
  });
  std::ranges::sort(pairs, {}, [](const RitzPair& pair) { return -(1.0 / pair.value).real(); });
  std::vector<Estimate> estimates;
  for (int k = 0; k < size_of(pairs) && k < count + 10 && size_of(estimates) < count; ++k) {
    const double error = ritz_error(apply, pairs[k], problem_.ranks()) * distance(pairs[k]);
    if (error < 0.05)
      estimates.push_back(
          {shift + 1.0 / pairs[k].value, std::max(error, 1e-3) * distance(pairs[k])});
  }
  return estimates;
}

double Pencil::likeness(const Mode& one, const Mode& other) const {
  const auto scales = algebra_->scales.array();
  const Complex product = algebra_->sum(
      ((one.vector.array() / scales).conjugate() * other.vector.array() / scales).sum());
  return std::abs(product) /
         (algebra_->change_norm(one.vector) * algebra_->change_norm(other.vector));
}

std::vector<Mode> Pencil::follow(const Mode& earlier, Complex guess, int candidates) {
  for (const int count : {candidates, 4 * candidates}) {
    std::vector<Mode> modes = nearest(guess + 1e-3 * std::abs(guess), count, 4);
    const auto like = [&](const Mode& mode) { return likeness(earlier, mode); };
    const auto best = std::ranges::max_element(modes, {}, like);
    if (best == modes.end() || like(*best) < 0.5) continue;
    std::iter_swap(modes.begin(), best);
    return modes;
  }
  return {};
}

}  // namespace runnel::analysis
