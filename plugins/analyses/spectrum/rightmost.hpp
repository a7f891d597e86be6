#pragma once

#include <vector>

#include "pencil.hpp"

namespace runnel::analysis {

/// What a search of the complex plane has found.
struct Rightmost {
  std::vector<Mode> modes;      ///< The rightmost first.
  std::vector<Complex> shifts;  ///< Those around which it looked.
  /// Estimates of unstable eigenvalues that it could neither confirm nor rule out.
  std::vector<Complex> doubts;
  bool has_more_unstable = false;  ///< Whether they were too many to find them all.
};

/// Searches for the `count` rightmost modes and all unstable ones, up to the imaginary part `top`.
/// Collective.
Rightmost find_rightmost(Pencil& pencil, int count, double top);

void sort_from_the_right(std::vector<Mode>& modes);

}  // namespace runnel::analysis
