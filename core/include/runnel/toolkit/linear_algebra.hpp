#pragma once

#include <span>

#include "runnel/error.hpp"
#include "runnel/linear_solver.hpp"

namespace runnel {

/// Sets `product` to the matrix times `vector`; both hold this rank's rows. Collective.
void multiply(const LinearSystem& system, std::span<const double> vector,
              std::span<double> product);

/// The sum of the products of this rank's entries.
double local_dot(std::span<const double> a, std::span<const double> b);

/// Subtracts `factor` times `source`, which may be the longer, from `target`.
void subtract_multiple(double factor, std::span<const double> source, std::span<double> target);

/// What a solver throws for a singular matrix.
Error singular_system();
bool is_singular_system(const Error& error);

}  // namespace runnel
