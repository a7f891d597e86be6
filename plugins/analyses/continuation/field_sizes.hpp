#pragma once

#include <algorithm>
#include <vector>

namespace runnel::analysis {

/// What each block of unknowns is measured against, in the length of a step.
struct FieldSizes {
  /// That is the largest that the block has been. If it changes by less over the parameter's range,
  /// as a temperature in kelvins does, it is that change.
  double of(int block) const {
    const double change = distance > 0 ? travelled[block] / std::min(distance, 1.0) : 0;
    const bool is_constant = change <= 1e-8 * largest[block];
    return std::max(least[block], is_constant
                                      ? largest[block]
                                      : std::clamp(change, 1e-4 * largest[block], largest[block]));
  }

  void store(auto& archive) { archive(largest, least, travelled, distance); }

  std::vector<double> largest, least;
  std::vector<double> travelled;  ///< The sum of the block's changes along the present branch.
  double distance = 0;            ///< That of the parameters' changes, relative to their ranges.
};

}  // namespace runnel::analysis
