#include "runnel/toolkit/linear_algebra.hpp"

#include <array>
#include <vector>

namespace runnel {

double relative_residual(const LinearSystem& system, const Communicator& ranks,
                         std::span<const double> right_side, std::span<const double> solution) {
  std::vector<double> product(right_side.size());
  multiply(system, solution, product);
  std::array<double, 2> squares{};
  for (std::size_t i = 0; i < product.size(); ++i) {
    squares[0] += (product[i] - right_side[i]) * (product[i] - right_side[i]);
    squares[1] += right_side[i] * right_side[i];
  }
  ranks.sum(squares);
  return squares[0] == 0 ? 0 : std::sqrt(squares[0] / squares[1]);
}

Error singular_system() {
  return {Status::solve_failed,
          "the equations are singular, so they have no unique solution. Probably a boundary "
          "condition is missing: a steady case must fix each velocity component, and each scalar "
          "field, somewhere. Otherwise the mesh may be too coarse (one cell across), or in "
          "separate pieces."};
}

}  // namespace runnel
