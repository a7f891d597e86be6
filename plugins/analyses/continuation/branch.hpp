#pragma once

#include <array>
#include <string>
#include <vector>

#include "pencil.hpp"

namespace runnel::analysis {

/// What the points of a branch, or a single one, are.
enum class Kind { regular, fold, branch, hopf };
inline const std::vector<std::string> kind_names{"regular", "fold", "branch", "hopf"};

/// Where a curve of steady states stands. Its vectors are points of a `SolutionSet`, or changes of
/// them.
struct Branch {
  std::array<Vector*, 5> vectors() { return {&point, &tangent, &across, &mode, &partner}; }

  int number = 1;
  Kind kind = Kind::regular;  ///< Unless they are regular, two parameters vary.
  int points = 0;
  bool has_ended = false;
  double step = 0;  ///< The length of the next one.
  Vector point{}, tangent{};

  // These are for critical points.
  Vector across{};   ///< The direction in which the steady states cease to be critical.
  Vector mode{};     ///< The null vector, or the real part of the eigenvector.
  Vector partner{};  ///< The `load` of `SolutionSet::singularity`, or the eigenvector's imaginary
                     ///< part.
  double frequency = 0;
  double slope = 0;  ///< That of the test function along `across`; zero if it is not known.
  /// Whether a Hopf point is one where two undamped modes meet, as in the flutter of a solid.
  bool is_coalescence = false;
};

}  // namespace runnel::analysis
