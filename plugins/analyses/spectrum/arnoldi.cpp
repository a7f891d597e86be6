#include "arnoldi.hpp"

#include <parpack.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "runnel/error.hpp"

namespace runnel::analysis {
namespace {

/// ARPACK's C interface takes C's complex numbers, which are laid out as those of C++.
template <class Numbers>
auto* as_c(Numbers& numbers) {
  return reinterpret_cast<double _Complex*>(numbers.data());
}

struct ArnoldiOptions {
  int wanted;
  int basis;
  int restarts;
  double tolerance;
};

std::vector<RitzPair> run_arpack(const Operator& apply, const ComplexVector& start,
                                 ArnoldiOptions options, const Communicator& ranks) {
  const auto [wanted, basis, restarts, tolerance] = options;
  // ARPACK needs entries on every rank, and as many in all as its basis has vectors. Zeros make up
  // for that.
  const int own = size_of(start);
  const int size = std::max(own, basis);
  ComplexVector residual = ComplexVector::Zero(size);
  residual.head(own) = start;
  Eigen::MatrixXcd vectors(size, basis);
  Eigen::MatrixXcd exchanged(size, 3);
  ComplexVector work(3 * basis * basis + 5 * basis);
  ComplexVector more_work(3 * basis);
  std::array<int, 11> settings{1, 0, restarts, 1,
                               0, 0, 1};  // Exact shifts, and a standard problem.
  std::array<int, 14> places{};
  int request = 0;
  int status = 1;  // It starts from `residual`.
  while (true) {
    pznaupd_c(ranks.handle(), &request, "I", size, "LM", wanted, tolerance, as_c(residual), basis,
              as_c(vectors), size, settings.data(), places.data(), as_c(exchanged), as_c(work),
              size_of(work), as_c(more_work), &status);
    if (std::abs(request) != 1) break;
    Eigen::Map<ComplexVector> image(exchanged.data() + places[1] - 1, size);
    image.head(own) = apply(Eigen::Map<ComplexVector>(exchanged.data() + places[0] - 1, own));
    image.tail(size - own).setZero();
  }
  const int converged = settings[4];
  if (status >= 0 && converged == 0) return {};
  ComplexVector values(basis);
  Eigen::MatrixXcd found(size, converged + 1);
  std::vector<int> chosen(basis);
  if (status >= 0) {
    ComplexVector eigenvector_work(2 * basis);
    pzneupd_c(ranks.handle(), 1, "A", chosen.data(), as_c(values), as_c(found), size, {},
              as_c(eigenvector_work), "I", size, "LM", wanted, tolerance, as_c(residual), basis,
              as_c(vectors), size, settings.data(), places.data(), as_c(exchanged), as_c(work),
              size_of(work), as_c(more_work), &status);
  }
  if (status < 0)
    throw Error(Status::solve_failed, "the eigenvalue solver, ARPACK, failed with the code " +
                                          std::to_string(status) + '.');
  std::vector<RitzPair> pairs;
  pairs.reserve(converged);
  for (int k = 0; k < converged; ++k) pairs.push_back({values[k], found.col(k).head(own)});
  return pairs;
}

}  // namespace

std::vector<RitzPair> largest_eigenpairs(const Operator& apply, const ComplexVector& start,
                                         int wanted, int restarts, const Communicator& ranks) {
  return run_arpack(apply, start, {wanted, 3 * wanted + 12, restarts, 1e-10}, ranks);
}

std::vector<RitzPair> ritz_pairs(const Operator& apply, const ComplexVector& start, int steps,
                                 const Communicator& ranks) {
  return run_arpack(apply, start, {steps - 2, steps, 1, 1e100}, ranks);
}

double ritz_error(const Operator& apply, const RitzPair& pair, const Communicator& ranks) {
  const double square = ranks.sum((apply(pair.vector) - pair.value * pair.vector).squaredNorm());
  return std::sqrt(square / ranks.sum(pair.vector.squaredNorm()));
}

}  // namespace runnel::analysis
