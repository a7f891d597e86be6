#include "solution_set.hpp"

#include <Eigen/LU>

#include <functional>
#include <map>
#include <utility>

#include "runnel/error.hpp"

namespace runnel::analysis {

SolutionSet::SolutionSet(Problem& problem, std::vector<Range> ranges, FieldSizes sizes)
    : problem_(problem),
      ranges_(std::move(ranges)),
      algebra_(problem),
      sizes_(std::move(sizes)),
      difference_steps_(ranges_.size()),
      inverse_(problem.make_inverse(false)) {
  for (std::vector<double>* by_block : {&sizes_.largest, &sizes_.least, &sizes_.travelled})
    by_block->resize(algebra_.sizes.largest.size());
  take_sizes();
}

void SolutionSet::set_sizes(FieldSizes sizes) {
  sizes_ = std::move(sizes);
  weigh();
}

void SolutionSet::take_sizes() {
  algebra_ = Algebra(problem_);
  const ProblemSizes& now = algebra_.sizes;
  for (std::size_t block = 0; block < now.largest.size(); ++block) {
    sizes_.largest[block] = std::max(sizes_.largest[block], now.largest[block]);
    // A field at rest is only rounding, and must not count.
    sizes_.least[block] = std::max(sizes_.least[block], 1e3 * now.negligible[block]);
  }
  weigh();
}

void SolutionSet::start_branch(const Vector& heading, double least) {
  const std::vector<double> changes = largest_by_block(heading);
  sizes_.distance = 0.01;  // The expectation counts as much as a short step.
  for (std::size_t block = 0; block < changes.size(); ++block) {
    sizes_.travelled[block] = sizes_.distance * changes[block];
    sizes_.least[block] = std::max(sizes_.least[block], least * changes[block]);
  }
  weigh();
}

void SolutionSet::travel(const Vector& change) {
  std::ranges::transform(sizes_.travelled, largest_by_block(change), sizes_.travelled.begin(),
                         std::plus());
  for (int k = 0; k < size_of(ranges_); ++k)
    sizes_.distance += std::abs(parameter(change, k) / ranges_[k].width());
  weigh();
}

std::vector<double> SolutionSet::largest_by_block(const Vector& change) const {
  std::vector<double> largest(sizes_.largest.size());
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
  for (int block = 0; block < size_of(parts); ++block) {
    if (!algebra_.sizes.is_constraint[block] && scaled[block] > 1e-4 * std::ranges::max(scaled))
      factor = std::max(factor, sizes_.of(block) / parts[block]);
  }
  return factor > 0 ? factor : 1 / std::ranges::max(parts);
}

/// Each block counts by its mean square. Lagrange multipliers follow from the rest, and count for
/// nothing.
void SolutionSet::weigh() {
  const ProblemSizes& now = algebra_.sizes;
  std::vector<double> counts(now.largest.size());
  for (const int block : now.blocks) ++counts[block];
  problem_.ranks().sum(counts);
  weights_.setZero(algebra_.rows() + size_of(ranges_) + 1);
  for (Index row = 0; row < algebra_.rows(); ++row) {
    const int block = now.blocks[row];
    const double size = sizes_.of(block);
    if (size > 0 && !now.is_constraint[block]) weights_[row] = 1 / (counts[block] * size * size);
  }
  // Every rank has the parameters.
  for (int k = 0; k < size_of(ranges_); ++k)
    weights_[algebra_.rows() + k] = 1 / (problem_.ranks().size() * std::pow(ranges_[k].width(), 2));
}

/// The mode, weighed as in `dot`. Here a field that has no size yet counts too, by its scales.
Vector SolutionSet::covector_of(const Vector& mode) const {
  Vector result = mode.cwiseProduct(weights_);
  for (Index row = 0; row < algebra_.rows(); ++row) {
    if (result[row] == 0 && !algebra_.sizes.is_constraint[algebra_.sizes.blocks[row]])
      result[row] = mode[row] / std::pow(algebra_.scales[row], 2);
  }
  return result;
}

/// The scaled norm of a state. One that is near zero counts as large as its fields have been.
double SolutionSet::state_norm(const Vector& point) const {
  Vector sizes(algebra_.rows());
  for (Index row = 0; row < algebra_.rows(); ++row)
    sizes[row] = sizes_.of(algebra_.sizes.blocks[row]);
  return std::max(algebra_.change_norm(point), algebra_.change_norm(sizes));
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

/// The parameters' derivatives are forward differences. A step grows if the residual's change over
/// it would be lost in rounding.
void SolutionSet::linearise(const Vector& point, int varied) {
  std::vector<double> steps;
  slopes_.clear();
  for (int k = 0; k < varied; ++k) {
    // The step goes towards the middle of the range, beyond which the case may be invalid.
    const Range& range = ranges_[k];
    const double value = parameter(point, k);
    const double shortest = 1e-7 * (std::abs(value) + 0.1 * std::abs(range.width()));
    Vector moved = point;
    moved[algebra_.rows() + k] +=
        std::copysign(std::max(shortest, difference_steps_[k]), range.from + range.to - 2 * value);
    steps.push_back(parameter(moved, k) - value);
    move_to(moved);
    slopes_.push_back(to_vector(problem_.residual()));
  }
  move_to(point);
  residual_ = to_vector(problem_.residual());
  const double visible = 1e-11 * algebra_.change_norm(point);
  bool is_too_short = false;
  for (int k = 0; k < varied; ++k) {
    slopes_[k] = (slopes_[k] - residual_) / steps[k];
    const double slope = algebra_.residual_norm(slopes_[k]);
    const double longest = 1e-4 * std::abs(ranges_[k].width());
    difference_steps_[k] = slope > 0 ? std::min(visible / slope, longest) : longest;
    is_too_short |= difference_steps_[k] > 30 * std::abs(steps[k]);
  }
  if (is_too_short) return linearise(point, varied);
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

/// Solves J x + columns p = right_side, with given products of (x, p) and the covectors. That is
/// regular where J is not. Old factors serve as long as they converge, so J is seldom factored
/// where it is singular.
Vector SolutionSet::solve_bordered(const Vector& right_side, const std::vector<Vector>& columns,
                                   const std::vector<Vector>& covectors, const Vector& products) {
  const Index rows = algebra_.rows();
  const int count = size_of(covectors);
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
      for (int j = 0; j < count; ++j)
        overlaps(j, k) = algebra_.sum(covectors[j].dot(directions.col(k)));
    }
    const Eigen::MatrixXd shares = overlaps.inverse();
    const auto invert = [&](const Vector& given, Vector missing) {
      const Vector point = extended(solve_with(*inverse_, given));
      for (int k = 0; k < count; ++k) missing[k] -= algebra_.sum(covectors[k].dot(point));
      return Vector(point + directions * (shares * missing));
    };
    Vector solution = invert(right_side, products);
    const auto tolerance = [&] {
      return 1e-9 * algebra_.residual_norm(right_side) + 1e-14 * algebra_.change_norm(solution);
    };
    const double bound = tolerance();
    const bool is_fresh = factors_ == Factors::fresh;
    const bool has_converged = algebra_.refine(
        apply, [&](const Vector& given) { return invert(given, 0 * products); }, right_side,
        solution, bound, is_fresh ? 60 : 25);
    // Old factors may give a first solution that is far too large, and with it a loose bound.
    if (has_converged && (is_fresh || bound <= 10 * tolerance())) return solution;
    if (is_fresh) throw Error(Status::solve_failed, "the linear equations could not be solved.");
  }
}

/// To keep off a mode, it adds a multiple of the load to the equations. By symmetry, that comes out
/// as zero.
Vector SolutionSet::solve_for_step(const Vector& right_side, std::vector<Vector> normals,
                                   Vector products) {
  for (Vector& normal : normals) normal.array() *= weights_.array();
  if (avoided_[0].size() == 0) return solve_bordered(right_side, slopes_, normals, products);
  std::vector<Vector> columns = slopes_;
  columns.emplace_back(avoided_[1].head(algebra_.rows()));
  normals.push_back(covector_of(avoided_[0]));
  products.conservativeResizeLike(Vector::Zero(size_of(normals)));
  Vector step = solve_bordered(right_side, columns, normals, products);
  step[algebra_.rows() + size_of(slopes_)] = 0;
  return step;
}

Vector SolutionSet::correct(Vector guess, const std::vector<Vector>& normals) {
  double before = HUGE_VAL;
  double residual = HUGE_VAL;
  for (int iteration = 0; iteration < 10; ++iteration) {
    linearise(guess, size_of(normals));
    const double last_residual = std::exchange(residual, algebra_.residual_norm(residual_));
    if (!std::isfinite(residual)) break;
    const Vector step = solve_for_step(-residual_, normals, Vector::Zero(size_of(normals)));
    // The second measure sees the pressure too.
    const double size =
        std::max(length(step), algebra_.change_norm(step) /
                                   (state_norm(guess) + algebra_.change_norm(step) + 1e-300) / 100);
    const bool is_rounding = size < 1e-6 && size > before / 2 && residual > last_residual / 3 &&
                             residual < 3 * last_residual;
    if (size < 1e-10 || is_rounding) {
      if (avoided_[0].size() > 0 && residual > 1e-9 * state_norm(guess))
        throw Error(Status::solve_failed,
                    "the branch point does not persist. Only one that breaks a symmetry does.");
      return guess;
    }
    // In a slender solid, even small corrections may grow before they shrink.
    if (!(size < std::clamp(before, 1e-3, 1.0))) break;
    before = size;
    guess += step;
  }
  throw Error(Status::solve_failed, "Newton's method did not converge.");
}

double SolutionSet::singularity(const Vector& load, Vector& mode) {
  const Vector covector = covector_of(mode);
  const Vector solution = solve_bordered(0 * load, {load}, {covector},
                                         Vector::Constant(1, algebra_.sum(covector.dot(mode))));
  mode = extended(solution.head(algebra_.rows()));
  return parameter(solution, 0);
}

}  // namespace runnel::analysis
