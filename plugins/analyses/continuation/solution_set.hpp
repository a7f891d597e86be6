#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "algebra.hpp"
#include "field_sizes.hpp"

namespace runnel::analysis {

/// A parameter and its limits.
struct Range {
  double width() const { return to - from; }
  double clamped(double value) const {
    return std::clamp(value, std::min(from, to), std::max(from, to));
  }

  std::string name;
  double from = 0;
  double to = 0;
};

/// The steady states, as a curve or a surface of points. A point has this rank's unknowns, and then
/// the parameters and one spare entry. Lengths do not depend on units: each field counts relative
/// to its entry of `FieldSizes`, and each parameter relative to its range. Every call is
/// collective.
class SolutionSet {
 public:
  /// `sizes` are those of `sizes()` in an earlier run, or empty.
  SolutionSet(Problem& problem, std::vector<Range> ranges, FieldSizes sizes);

  const Algebra& algebra() const { return algebra_; }
  const FieldSizes& sizes() const { return sizes_; }
  void set_sizes(FieldSizes sizes);
  /// Lets the present state's fields count among the largest so far.
  void take_sizes();
  /// Starts to measure a new branch. `heading` is the change that is expected over the range, and
  /// no field's size will be below the fraction `least` of that.
  void start_branch(const Vector& heading, double least);
  /// Counts a step's change among those of the present branch.
  void travel(const Vector& change);
  /// The factor that makes a mode as large as the state, in the field in which it is smallest.
  double full_size(const Vector& mode) const;

  double dot(const Vector& one, const Vector& other) const {
    return algebra_.sum((one.array() * weights_.array() * other.array()).sum());
  }
  double length(const Vector& vector) const { return std::sqrt(dot(vector, vector)); }
  Vector unit(const Vector& vector) const { return vector / length(vector); }
  /// The direction in which only one parameter changes, from the start of its range to the end.
  Vector axis(int parameter) const;
  /// A change of the unknowns, as one of a point.
  Vector extended(const Vector& unknowns) const;
  double parameter(const Vector& point, int number) const {
    return point[algebra_.rows() + number];
  }

  Vector present_point() const;
  void move_to(const Vector& point);
  /// Moves to a point, and takes the derivatives there with respect to the first `varied`
  /// parameters.
  void linearise(const Vector& point, int varied);
  /// By Newton's method, the steady state in the planes through `guess` that have these normals. As
  /// many parameters vary as there are planes. It is left linearised there. Throws `Error` if it
  /// fails.
  Vector correct(Vector guess, const std::vector<Vector>& normals);

  /// At a branch point, the steady states have one more direction, and Newton's method is singular.
  /// From now on, `correct` and `tangent` keep out of that direction. `load` must lie outside the
  /// Jacobian's range. Empty vectors undo this.
  void keep_off(const Vector& mode, const Vector& load) { avoided_ = {mode, load}; }

  // These work at the point of the last linearisation.

  const Vector& jacobian() const { return jacobian_; }
  void factor();
  /// Solves with the Jacobian, to this relative residual.
  Vector solve(const Vector& right_side, double tolerance);
  /// The tangent that has these products with the normals.
  Vector tangent(const std::vector<Vector>& normals, const Vector& products) {
    return solve_for_step(Vector::Zero(algebra_.rows()), normals, products);
  }
  /// A number that is zero where the Jacobian is singular, and smooth there. `mode` must be like
  /// its null vector, and is replaced by a better one. `load` must lie outside its range.
  double singularity(const Vector& load, Vector& mode);

 private:
  void weigh();
  Vector covector_of(const Vector& mode) const;
  double state_norm(const Vector& point) const;
  std::vector<double> largest_by_block(const Vector& change) const;
  Vector solve_for_step(const Vector& right_side, std::vector<Vector> normals, Vector products);
  Vector solve_bordered(const Vector& right_side, const std::vector<Vector>& columns,
                        const std::vector<Vector>& covectors, const Vector& products);

  Problem& problem_;
  std::vector<Range> ranges_;
  Algebra algebra_;
  FieldSizes sizes_;
  Vector weights_;
  Vector residual_, jacobian_;
  std::vector<Vector> slopes_;  ///< The residual's derivatives with respect to the parameters.
  std::vector<double> difference_steps_;  ///< Those that the latest slopes asked for.
  std::array<Vector, 2> avoided_;         ///< See `keep_off`.
  std::unique_ptr<MatrixInverse> inverse_;
  enum class Factors { absent, old, fresh } factors_ = Factors::absent;
};

}  // namespace runnel::analysis
