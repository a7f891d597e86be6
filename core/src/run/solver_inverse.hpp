#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/model.hpp"
#include "runnel/problem.hpp"

namespace runnel {

/// Gives matrices that have the Jacobian's pattern to a linear solver of their own. A complex
/// matrix A + iB is given as the real one [A -B; B A], with the two parts of each unknown side by
/// side.
class SolverInverse : public MatrixInverse {
 public:
  /// `model` makes and owns the solver. Collective.
  SolverInverse(Model& model, const JacobianView& pattern,
                const std::vector<bool>& constraint_blocks, bool is_complex);

  bool factor(std::span<const double> real, std::span<const double> imaginary) override;
  void solve(std::span<const double> right_side, std::span<double> solution) override;

 private:
  void copy_entries(std::span<const double> real, std::span<const double> imaginary);

  Journal& journal_;
  int parts_;
  std::vector<GlobalIndex> column_ids_;
  std::vector<std::uint8_t> blocks_, is_constraint_;
  std::vector<int> components_;
  std::vector<double> scales_;
  SparseMatrix matrix_;
  Halo column_halo_;
  Scaling scaling_;
  LinearSolver* solver_;
  const LinearSolver* analysed_by_ = nullptr;
};

}  // namespace runnel
