#pragma once

#include <span>

#include "runnel/error.hpp"
#include "runnel/linear_solver.hpp"

namespace runnel {

/// Sets `product` to the matrix times `vector`; both hold this rank's rows. Collective.
void multiply(const LinearSystem& system, std::span<const double> vector,
              std::span<double> product);

/// What a solver throws for a singular matrix.
Error singular_system();

}  // namespace runnel
