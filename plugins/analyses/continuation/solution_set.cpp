#include "solution_set.hpp"

#include <Eigen/LU>

#include <map>

#include "runnel/error.hpp"

namespace runnel::analysis {

SolutionSet::SolutionSet(Problem& problem, std::vector<Range> ranges, std::vector<double> sizes)
    : problem_(problem),
      ranges_(std::move(ranges)),
      algebra_(problem),
      sizes_(std::move(sizes)),
      inverse_(problem.make_inverse(false)) {
  sizes_.resize(algebra_.sizes.largest.size());
  take_sizes();
}

void SolutionSet::take_sizes() {
  algebra_ = Algebra(problem_);
  const ProblemSizes& now = algebra_.sizes;
  // A field at rest is only rounding, and must not count.
  for (std::size_t block = 0; block < sizes_.size(); ++block)
    sizes_[block] = std::max({sizes_[block], now.largest[block], 1e3 * now.negligible[block]});
  weigh();
}

void SolutionSet::take_sizes(const Vector& change) {
  std::ranges::transform(sizes_, largest_by_block(change), sizes_.begin(), std::ranges::max);
  weigh();
}

std::vector<double> SolutionSet::largest_by_block(const Vector& change) const {
  std::vector<double> largest(sizes_.size());
  for (Index row = 0; row < algebra_.rows(); ++row) {
    double& record = largest[algebra_.sizes.blocks[row]];
    record = std::max(record, std::abs(change[row]));
  }
  problem_.ranks().max(largest);
  return largest;
}

double SolutionSet::full_size(const Vector& mode) const {
  const std::vector<double> parts = largest_by_block(mode);
  const std::vector<double> scaled =
      largest_by_block(mode.head(algebra_.rows()).cwiseQuotient(algebra_.scales));
  double factor = 0;
  for (std::size_t block = 0; block < parts.size(); ++block) {
    if (!algebra_.sizes.is_constraint[block] && scaled[block] > 1e-4 * std::ranges::max(scaled))
      factor = std::max(factor, sizes_[block] / parts[block]);
  }
  return factor > 0 ? factor : 1 / std::ranges::max(parts);
}

/// Each block counts by its mean square.
void SolutionSet::weigh() {
  const ProblemSizes& now = algebra_.sizes;
  std::vector<double> counts(sizes_.size());
  for (const int block : now.blocks) ++counts[block];
  problem_.ranks().sum(counts);
  weights_.setZero(algebra_.rows() + size_of(ranges_) + 1);
  for (Index row = 0; row < algebra_.rows(); ++row) {
    const int block = now.blocks[row];
    const bool counts_for_nothing =
        sizes_[block] == 0 || (now.is_constraint[block] && counts[block] > 1);
    weights_[row] = counts_for_nothing ? 0 : 1 / (counts[block] * sizes_[block] * sizes_[block]);
  }
  // Every rank has the parameters.
  for (int k = 0; k < size_of(ranges_); ++k)
    weights_[algebra_.rows() + k] = 1 / (problem_.ranks().size() * std::pow(ranges_[k].width(), 2));
}

Vector SolutionSet::axis(int parameter) const {
  return ranges_[parameter].width() * Vector::Unit(weights_.size(), algebra_.rows() + parameter);
}

Vector SolutionSet::extended(const Vector& unknowns) const {
  Vector result = Vector::Zero(weights_.size());
  result.head(algebra_.rows()) = unknowns;
  return result;
}

Vector SolutionSet::present_point() const {
  Vector point = extended(to_vector(problem_.state()));
  for (int k = 0; k < size_of(ranges_); ++k)
    point[algebra_.rows() + k] = problem_.parameter(ranges_[k].name);
  return point;
}

void SolutionSet::move_to(const Vector& point) {
  std::map<std::string, double> values;
  for (int k = 0; k < size_of(ranges_); ++k) values[ranges_[k].name] = parameter(point, k);
  problem_.set_state(view(point).first(algebra_.rows()));
  problem_.set_parameters(values);
}

void SolutionSet::linearise(const Vector& point, int varied) {
  std::vector<double> steps;
  slopes_.clear();
  for (int k = 0; k < varied; ++k) {
    // The step goes towards the middle of the range, beyond which the case may be invalid.
    const Range& range = ranges_[k];
    const double value = parameter(point, k);
    Vector moved = point;
    moved[algebra_.rows() + k] +=
        std::copysign(1e-7 * (std::abs(value) + 0.1 * std::abs(range.width())),
                      range.from + range.to - 2 * value);
    steps.push_back(parameter(moved, k) - value);
    move_to(moved);
    slopes_.push_back(to_vector(problem_.residual()));
  }
  move_to(point);
  residual_ = to_vector(problem_.residual());
  for (int k = 0; k < varied; ++k) slopes_[k] = (slopes_[k] - residual_) / steps[k];
  jacobian_ = to_vector(problem_.jacobian(0));
  if (factors_ == Factors::fresh) factors_ = Factors::old;
}

void SolutionSet::factor() {
  if (factors_ == Factors::fresh) return;
  factors_ = Factors::absent;
  // The factors need only be close, so those of a disturbed matrix serve where this one is
  // singular.
  const auto disturbed = [&] {
    return Vector(jacobian_.array() *
                  (1 + 1e-5 * Eigen::ArrayXd::LinSpaced(jacobian_.size(), 1, 1e9).sin()));
  };
  if (!inverse_->factor(view(jacobian_), {}) && !inverse_->factor(view(disturbed()), {}))
    throw Error(Status::solve_failed, "the Jacobian is singular.");
  factors_ = Factors::fresh;
}

Vector SolutionSet::solve(const Vector& right_side, double tolerance) {
  factor();
  Vector solution = solve_with(*inverse_, right_side);
  algebra_.refine([&](const Vector& x) { return algebra_.times(jacobian_, x); },
                  [&](const Vector& given) { return solve_with(*inverse_, given); }, right_side,
                  solution, tolerance * algebra_.residual_norm(right_side), 10);
  return solution;
}

/// Solves J x + columns p = right_side, with given products of (x, p) and the normals. That is
/// regular where J is not. Old factors serve as long as they converge, so J is seldom factored
/// where it is singular.
Vector SolutionSet::solve_bordered(const Vector& right_side, const std::vector<Vector>& columns,
                                   const std::vector<Vector>& normals, const Vector& products) {
  const Index rows = algebra_.rows();
  const int count = size_of(normals);
  const auto apply = [&](const Vector& point) {
    Vector result = algebra_.times(jacobian_, Vector(point.head(rows)));
    for (int k = 0; k < count; ++k) result += point[rows + k] * columns[k];
    return result;
  };
  if (factors_ == Factors::absent) factor();
  for (;; factor()) {
    Eigen::MatrixXd directions(weights_.size(), count);
    Eigen::MatrixXd overlaps(count, count);
    for (int k = 0; k < count; ++k) {
      directions.col(k) = extended(-solve_with(*inverse_, columns[k]));
      directions(rows + k, k) = 1;
      for (int j = 0; j < count; ++j) overlaps(j, k) = dot(normals[j], directions.col(k));
    }
    const Eigen::MatrixXd shares = overlaps.inverse();
    const auto invert = [&](const Vector& given, Vector missing) {
      const Vector point = extended(solve_with(*inverse_, given));
      for (int k = 0; k < count; ++k) missing[k] -= dot(normals[k], point);
      return Vector(point + directions * (shares * missing));
    };
    Vector solution = invert(right_side, products);
    const double bound =
        1e-9 * algebra_.residual_norm(right_side) + 1e-14 * algebra_.change_norm(solution);
    const bool is_fresh = factors_ == Factors::fresh;
    if (algebra_.refine(
            apply, [&](const Vector& given) { return invert(given, 0 * products); }, right_side,
            solution, bound, is_fresh ? 60 : 25))
      return solution;
    if (is_fresh) throw Error(Status::solve_failed, "the linear equations could not be solved.");
  }
}

/// To keep off a mode, it adds a multiple of the load to the equations. By symmetry, that comes out
/// as zero.
Vector SolutionSet::solve_for_step(const Vector& right_side, std::vector<Vector> normals,
                                   Vector products) {
  if (avoided_[0].size() == 0) return solve_bordered(right_side, slopes_, normals, products);
  std::vector<Vector> columns = slopes_;
  columns.emplace_back(avoided_[1].head(algebra_.rows()));
  normals.push_back(avoided_[0]);
  products.conservativeResizeLike(Vector::Zero(size_of(normals)));
  Vector step = solve_bordered(right_side, columns, normals, products);
  step[algebra_.rows() + size_of(slopes_)] = 0;
  return step;
}

Vector SolutionSet::correct(Vector guess, const std::vector<Vector>& normals) {
  double before = HUGE_VAL;
  for (int iteration = 0; iteration < 10; ++iteration) {
    linearise(guess, size_of(normals));
    if (!std::isfinite(algebra_.residual_norm(residual_))) break;
    const Vector step = solve_for_step(-residual_, normals, Vector::Zero(size_of(normals)));
    // The second measure sees the pressure too.
    const double size =
        std::max(length(step),
                 algebra_.change_norm(step) /
                     (algebra_.change_norm(guess) + algebra_.change_norm(step) + 1e-300) / 100);
    const bool is_rounding = size < 1e-6 && size > before / 2;
    if (size < 1e-10 || is_rounding) {
      if (avoided_[0].size() > 0 &&
          algebra_.residual_norm(residual_) > 1e-9 * algebra_.change_norm(guess))
        throw Error(Status::solve_failed,
                    "the branch point does not persist. Only one that breaks a symmetry does.");
      return guess;
    }
    if (!(size < std::min(before, 1.0))) break;
    before = size;
    guess += step;
  }
  throw Error(Status::solve_failed, "Newton's method did not converge.");
}

double SolutionSet::singularity(const Vector& load, Vector& mode) {
  const Vector solution =
      solve_bordered(0 * load, {load}, {mode}, Vector::Constant(1, dot(mode, mode)));
  mode = extended(solution.head(algebra_.rows()));
  return parameter(solution, 0);
}

}  // namespace runnel::analysis
