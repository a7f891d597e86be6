#pragma once

#include <string_view>
#include <vector>

#include "runnel/solution.hpp"

namespace runnel {

/// Says where the mesh is too coarse.
class Estimator : public Component {
 public:
  static constexpr std::string_view kind = "estimators";

  /// One number per local cell, to compare with `refine_above` and `coarsen_below`. Collective.
  virtual std::vector<double> estimate(const Solution& solution) = 0;
};

}  // namespace runnel
