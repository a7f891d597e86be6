#pragma once

#include <string>
#include <vector>

#include "runnel/solution.hpp"

namespace runnel {

/// This rank's cells with every field at their nodes, ready to be drawn.
struct PlotData {
  struct Array {
    std::string name;
    int components = 1;
    std::vector<double> values{};  ///< By point, then component.
  };

  /// To keep the jumps of a discontinuous field, each cell gets points of its own.
  enum class Jumps { kept, averaged };

  /// Collective.
  PlotData(const Solution& solution, Jumps jumps);

  std::vector<Vec> points;
  Cells cells;
  /// The fields, then "vorticity": that of the first vector field, averaged at each node.
  std::vector<Array> arrays;
};

}  // namespace runnel
