#pragma once

#include <functional>
#include <vector>

#include "algebra.hpp"

namespace runnel::analysis {

struct RitzPair {
  Complex value;
  ComplexVector vector;
};

using Operator = std::function<ComplexVector(const ComplexVector&)>;

/// The eigenpairs of the largest size, by ARPACK. If some do not converge within the restarts, it
/// gives fewer than `wanted`. Collective.
std::vector<RitzPair> largest_eigenpairs(const Operator& apply, const ComplexVector& start,
                                         int wanted, int restarts, const Communicator& ranks);

/// What a fixed number of Arnoldi steps make of the outer eigenvalues. The values are not
/// converged; see `ritz_error`. Collective.
std::vector<RitzPair> ritz_pairs(const Operator& apply, const ComplexVector& start, int steps,
                                 const Communicator& ranks);

/// The norm of a pair's residual, over that of its vector. Collective.
double ritz_error(const Operator& apply, const RitzPair& pair, const Communicator& ranks);

}  // namespace runnel::analysis
