#pragma once

#include <span>
#include <vector>

#include "runnel/solution.hpp"

namespace runnel {

/// A kept field that has values at the nodes of a wall, and is zero elsewhere.
class WallField {
 public:
  WallField() = default;
  explicit WallField(Field field) : field_(std::move(field)) {}

  /// By node. It is zero at a node that none of this rank's cells has.
  std::vector<Vec> read(const Solution& solution) const {
    std::vector<Vec> values(solution.positions().size());
    each_entry(solution, [&](Index node, int k, double stored) { values[node][k] = stored; });
    return values;
  }

  void write(const Solution& solution, std::span<const Vec> values) const {
    each_entry(solution, [&](Index node, int k, double& stored) { stored = values[node][k]; });
  }

 private:
  template <class Visit>
  void each_entry(const Solution& solution, const Visit& visit) const {
    const Cells& cells = solution.mesh().cells;
    for (Index cell = 0; cell < cells.size(); ++cell) {
      double* stored = solution.kept_values(field_, cell).data();
      for (int k = 0; k < field_.size(); ++k) {
        for (const Index node : cells[cell]) visit(node, k, *stored++);
      }
    }
  }

  Field field_;
};

}  // namespace runnel
