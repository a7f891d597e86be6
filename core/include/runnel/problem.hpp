#pragma once

#include <complex>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "runnel/solution.hpp"

namespace runnel {

/// An approximate inverse of a matrix, by the case's linear solver. Every call is collective.
class MatrixInverse : public Component {
 public:
  /// Takes a matrix's entries; see `Problem::jacobian`. `imaginary` is empty unless the inverse is
  /// complex. Returns false if the matrix is singular, or very nearly so.
  virtual bool factor(std::span<const double> real, std::span<const double> imaginary) = 0;
  /// The result may have only a few digits, so refine it. Complex vectors have the real and
  /// imaginary parts of each entry side by side.
  virtual void solve(std::span<const double> right_side, std::span<double> solution) = 0;
};

/// The sizes of the unknowns at one state, for tests that do not depend on units.
struct ProblemSizes {
  /// Per unknown: D, such that D J D has entries of about one. A residual r has the size of D r,
  /// and a change x of the unknowns has that of x / D.
  std::vector<double> scales;
  /// Per unknown: its block. That is a field, or a group of unknowns off the mesh.
  std::vector<int> blocks;
  std::vector<double> largest;  ///< Per block: the size of its largest value.
  std::vector<double>
      negligible;  ///< Per block: a size that is a millionth of its equations' other terms.
  std::vector<bool> is_constraint;  ///< Per block: whether it is a Lagrange multiplier.
};

/// The steady equations R(x, parameters) = 0 of a case, for an `Analysis` to drive. Only the core
/// implements it. x is the free unknowns, and a vector has this rank's part of them. Every call is
/// collective, and throws `Error` on all ranks if it fails.
class Problem : public Component {
 public:
  using Vector = std::vector<double>;

  virtual const Communicator& ranks() const = 0;
  /// A note is shown unless the run is quiet, and a warning always. Both go into the summary.
  virtual void note(const std::string& text) = 0;
  virtual void warn(const std::string& text) = 0;

  virtual double parameter(const std::string& name) const = 0;
  /// Keeps x. The parameters may move the mesh, but must not change its cells or which values are
  /// free. If it throws, nothing has changed.
  virtual void set_parameters(const std::map<std::string, double>& values) = 0;
  virtual Vector state() const = 0;
  virtual void set_state(std::span<const double> unknowns) = 0;
  /// The reference holds until the parameters change.
  virtual const Solution& solution() const = 0;
  /// Solves from the present x, as a steady run does. The first call may adapt the mesh, so it
  /// should come before all that deals in vectors.
  virtual void solve() = 0;
  virtual void require_valid_cells() const = 0;

  virtual Vector residual() = 0;
  /// The entries of dR/dx for a disturbance that goes as exp(rate t). All matrices have the same
  /// pattern, so a sum of matrices is the sum of their entries. They are quadratic in the rate: a
  /// wall's velocity is the rate of its position, and the fluid there has inertia.
  virtual Vector jacobian(double rate) = 0;
  /// A matrix times a vector.
  virtual Vector multiply(std::span<const double> entries,
                          std::span<const double> vector) const = 0;
  virtual std::vector<std::complex<double>> multiply(
      std::span<const double> entries, std::span<const std::complex<double>> vector) const = 0;
  /// It must not outlive the analysis. Making one costs about as much as a factorisation.
  virtual std::unique_ptr<MatrixInverse> make_inverse(bool is_complex) = 0;
  virtual ProblemSizes sizes() = 0;

  /// The monitors' numbers for the present state.
  virtual Vector measure() = 0;
  /// Adds the present state to the trace and to the output. `quantities` fills the analysis's
  /// columns. Returns the number of the row.
  virtual Index record(std::span<const double> quantities) = 0;
  /// Gives an eigenmode of the present state to the writers, as the series "_NAME", and stores it
  /// as `modes/NAME.ckpt` for other runs to start from.
  virtual void record_mode(const std::string& name, std::complex<double> eigenvalue,
                           std::span<const std::complex<double>> mode) = 0;
  /// Vectors that checkpoints keep for the analysis, and give back on any number of ranks.
  virtual std::vector<Vector>& kept_vectors() = 0;
};

}  // namespace runnel
