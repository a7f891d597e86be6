#pragma once

#include <string>
#include <vector>

#include "runnel/solution.hpp"

namespace runnel {

/// This rank's cells with every field at their nodes, ready to be drawn. If any field is
/// discontinuous, each cell has points of its own.
struct PlotData {
  struct Array {
    std::string name;
    int components = 1;
    std::vector<double> values{};  ///< By point, then component.
  };

  /// Collective.
  explicit PlotData(const Solution& solution);

  std::vector<Vec> points;
  Cells cells;
  /// The fields, then "vorticity": that of the first vector field, averaged at each node.
  std::vector<Array> arrays;
};

}  // namespace runnel
