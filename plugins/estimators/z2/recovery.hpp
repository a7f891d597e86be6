#pragma once

#include <vector>

#include "runnel/element.hpp"
#include "runnel/solution.hpp"

namespace runnel::z2 {

/// A flux at the quadrature points of each cell of a mesh of quadrilaterals or of hexahedra.
struct Samples {
  /// Collective.
  Samples(const ErrorFlux& flux, const Solution& solution);

  CellShape shape;
  std::vector<Index> cells;  ///< Those on which the flux exists. The arrays below go by these.
  std::size_t size;          ///< Of one flux.
  std::vector<Vec> positions;
  std::vector<double> weights;
  std::vector<double> fluxes;
  /// The integral of the squared flux, if each field changed by its own size across the domain.
  double reference_square = 0;
};

/// The recovered flux, by node. The cells around a corner form a patch, if there are at least two.
/// A quadratic is fitted to the flux on each patch, and a node takes the mean of the fits of the
/// patches that contain it. Collective.
std::vector<double> recover(const Samples& samples, const Solution& solution);

}  // namespace runnel::z2
