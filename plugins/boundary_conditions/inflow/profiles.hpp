#pragma once

#include <complex>

#include <span>
#include <vector>

#include "cap.hpp"

namespace runnel {

/// The shapes of flows along a straight pipe that has the cap as its section. Each is given at the
/// cap's nodes, is zero on the walls, and carries a flow rate of exactly 1. All are empty if the
/// cap has no node off the walls.
struct Profiles {
  /// `frequencies` are angular ones, divided by the kinematic viscosity.
  Profiles(const Cap& cap, std::span<const double> frequencies);

  std::vector<double> plug;
  std::vector<double> developed;
  std::vector<std::vector<std::complex<double>>> oscillating;  ///< By frequency.
};

}  // namespace runnel
