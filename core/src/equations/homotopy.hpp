#pragma once

#include <vector>

#include "equations/equations.hpp"
#include "solve/nonlinear_solver.hpp"

namespace runnel {

/// Solves steady equations for which Newton's method fails from `guess`, which holds all values.
/// It follows Newton's homotopy, R(x) = (1 - p) R(guess), from p = 0 to 1, and moves the fixed
/// values from the guess's to the true ones along with p. Throws if it stalls. Collective.
void solve_by_homotopy(Equations& equations, State& state, const std::vector<double>& guess,
                       NonlinearSolver& solver, double accuracy);

}  // namespace runnel
