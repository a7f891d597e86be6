#pragma once

#include <string>
#include <vector>

#include "runnel/solution.hpp"

namespace runnel {

/// This rank's cells with every field at their nodes, ready to be drawn.
struct NodalFields {
  struct Array {
    std::string name;
    std::vector<std::string> components;
    std::vector<double>
        values{};  ///< By point, then component. NaN where the field does not exist.
  };

  /// To keep the jumps of a discontinuous field, each cell gets points of its own.
  enum class Jumps { kept, averaged };

  NodalFields(const Solution& solution, Jumps jumps);

  std::vector<Index> nodes;  ///< Per point: its node in the local mesh.
  std::vector<Vec> points;
  Cells cells;                ///< These list points, not nodes.
  std::vector<Array> arrays;  ///< The fields, and then the kept fields, but none that is internal.
};

/// By node, then component: a field's gradient, averaged over the cells there. It is NaN where the
/// field does not exist. Collective.
std::vector<Vec> nodal_gradients(const Solution& solution, const Field& field);

}  // namespace runnel
