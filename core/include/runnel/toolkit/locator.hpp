#pragma once

#include <vector>

#include "runnel/solution.hpp"

namespace runnel {

/// Follows a fixed point in space through a mesh that moves and adapts.
class Locator {
 public:
  explicit Locator(Vec point) : point_(point) {}

  Vec point() const { return point_; }
  /// All components of all fields at the point, averaged over the cells that touch it; empty if
  /// it is outside the domain. A field that does not exist there gives NaN. Collective.
  std::vector<double> values(const Solution& solution);

 private:
  bool still_valid(const Solution& solution);
  void search(const Solution& solution);

  Vec point_;
  int mesh_version_ = none;
  std::vector<CellPoint> hits_;
  CellState cell_;
  PointState sample_;
};

/// Returns `values`, which has an entry for each component of all fields, without the entries of
/// internal fields.
inline std::vector<double> shown_values(const Solution& solution, std::span<const double> values) {
  std::vector<double> shown;
  for (const Field& field : solution.fields()) {
    for (int k = 0; k < field.size() && !field.is_internal(); ++k)
      shown.push_back(values[field.first_component + k]);
  }
  return shown;
}

}  // namespace runnel
