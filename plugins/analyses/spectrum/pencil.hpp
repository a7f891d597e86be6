#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "arnoldi.hpp"

namespace runnel::analysis {

/// A small disturbance of a steady state, which goes as exp(value t).
struct Mode {
  bool is_unstable() const { return growth() > 0; }
  /// The real part, or zero where that is only rounding.
  double growth() const { return std::abs(value.real()) > rounding ? value.real() : 0; }

  Complex value;
  ComplexVector vector;
  double residual = 0;  ///< The relative change of the scaled matrices that would make it exact.
  double rounding = 0;  ///< A real or imaginary part below this is as good as zero.
};

/// The eigenvalue problem (K + value M + value^2 N) x = 0 of a steady state, solved by shifting and
/// inverting. N is zero unless a wall or a solid moves. Every call is collective.
class Pencil {
 public:
  /// A rough eigenvalue, and how far off it may be.
  struct Estimate {
    Complex value;
    double error;
  };

  explicit Pencil(Problem& problem) : problem_(problem) {}

  /// Takes the problem's present state. Call it before the rest.
  void linearise();
  /// The rate at which inertia matters as much as the other terms on the scale of a cell. The mesh
  /// cannot resolve faster modes.
  double mesh_rate() const { return rate_; }

  /// Of a conjugate pair, these give only the one above the real axis.
  /// The modes nearest to the shift, the nearest first. It gives fewer if not all converge.
  std::vector<Mode> nearest(Complex shift, int count, int restarts);
  /// A quick look around a shift: the `count` rightmost eigenvalues that show there. `reach`
  /// becomes the distance of the nearest.
  std::vector<Estimate> look_around(Complex shift, int count, double& reach);
  /// The modes near `guess`, at least `candidates` if they converge. The first is the one most like
  /// a mode of a state close by. Empty if none is like it.
  std::vector<Mode> follow(const Mode& earlier, Complex guess, int candidates);
  /// The cosine of the angle between two modes.
  double likeness(const Mode& one, const Mode& other) const;

  bool has_moved_a_shift =
      false;  ///< Whether a shift was an eigenvalue, and had to be moved aside.

 private:
  double rate_ratio(const Vector& moving) const;
  /// Returns the shift that it has used.
  Complex factor(Complex shift);
  ComplexVector invert(const ComplexVector& right_side, double tolerance, bool is_complex) const;
  Operator shifted_inverse(Complex shift, double tolerance) const;
  ComplexVector start_vector(const Operator& apply) const;
  std::optional<Mode> make_mode(const RitzPair& pair, Complex shift) const;
  std::vector<Mode> solve_near(Complex shift, int wanted, int restarts) const;

  Problem& problem_;
  std::optional<Algebra> algebra_;
  double rate_ = 1;
  Vector stiffness_, damping_,
      inertia_;  ///< The entries of K, M and N. The last is empty if N is zero.
  bool is_quadratic_ = false;
  std::array<Vector, 2> shifted_;  ///< The real and imaginary entries. The latter may be empty.
  /// For real shifts, and for complex ones.
  std::array<std::unique_ptr<MatrixInverse>, 2> inverses_;
};

/// Adds those of `more` that `modes` lacks. A multiple eigenvalue stays multiple.
void merge(std::vector<Mode>& modes, std::vector<Mode> more);

}  // namespace runnel::analysis
