#pragma once

#include <span>
#include <vector>

#include "runnel/element.hpp"
#include "runnel/function.hpp"

namespace runnel::flow {

/// The equations, for test functions w and q:
///
///   int [inertia du/dt + ((density u - inertia dx/dt) . grad) u - f] . w + sigma : grad w = 0
///   -int q div u = 0,    sigma = -p I + viscosity (grad u + grad u^T)
///
/// where du/dt follows the nodes, which move at dx/dt.
struct Coefficients {
  double inertia = 0;
  double density = 0;
  double viscosity = 1;
  std::vector<Function> body_force{};  ///< Empty for none.
  Space velocity_space = Space::quadratic;
  Space pressure_space = Space::linear;
};

// These are tuned by hand for the plane and for 3D. `NavierStokes::weak_form` says the same in any
// coordinates.

void residual(const Coefficients& fluid, const CellBlock& block, std::span<Pack> result);
void jacobian(const Coefficients& fluid, const CellBlock& block, std::span<Pack> result);

}  // namespace runnel::flow
