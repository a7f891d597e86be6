#pragma once

#include <algorithm>
#include <cmath>

#include "runnel/iterative_solver.hpp"

namespace runnel::direct {

/// What a run will cost with factors and with iteration. The operations and the bytes are counted
/// for nested dissection of a bar. Their speeds are constants, so that the choice is the same on
/// every machine.
struct Costs {
  Costs() = default;
  Costs(const SystemOutline& outline, int dimension) {
    const auto size = static_cast<double>(outline.unknowns);
    if (dimension == 2) {
      factor_bytes = 100 * size * std::log2(size);
      return;
    }
    const double cut = outline.cross_section;
    const double cubes = std::max(1.0, size / (0.55 * std::pow(cut, 1.5)));
    const double operations = 40 * cubes * std::pow(cut, 3);
    const double entries = 22 * cubes * cut * cut;
    const double solves = outline.nonlinear_solves;
    factor_bytes = 8 * entries + 4000 * size;
    factor_seconds = (1 + 1 / solves + solves / 50) * operations / 4e10 +
                     (7 * solves + 5) * entries * 5e-10 + 1e-5 * size;
    // The whole matrix makes each iteration dearer, and coupled problems need more of them.
    seconds_per_iteration = size * (outline.can_be_split ? 2e-7 : 2e-6);
    const double iterations = outline.can_be_split ? 150 + 10 * solves : 400 + 100 * solves;
    iteration_seconds = iterations * seconds_per_iteration + 0.05;
  }

  bool favour_iteration() const { return iteration_seconds < factor_seconds; }

  double factor_bytes = 0;
  double factor_seconds = 0;
  double seconds_per_iteration = 0;
  double iteration_seconds = HUGE_VAL;
};

}  // namespace runnel::direct
