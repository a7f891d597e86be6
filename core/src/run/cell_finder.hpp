#pragma once

#include <array>
#include <span>
#include <vector>

#include "space/discretisation.hpp"

namespace runnel {

/// Finds the cell of a whole mesh that holds a point, by a grid of boxes.
class CellFinder {
 public:
  /// The arguments must outlive this.
  CellFinder(const Discretisation& space, std::span<const Vec> positions);

  /// Among the cells that have the field: the point, or a point near it if none holds it. Where
  /// cells meet, it takes the one on the side of `side`.
  CellPoint find(const Field& field, Vec point, Vec side);
  /// Whether a point so far lay well outside the mesh.
  bool has_strayed() const { return has_strayed_; }

 private:
  using Box = std::array<int, 3>;

  Box box_of(Vec point) const;
  template <class Visit>
  void each_box(Box low, Box high, const Visit& visit);
  std::vector<Vec> nodes_at(Index cell) const;
  CellPoint nearest_node(const Field& field, Vec point);

  const Discretisation& space_;
  std::span<const Vec> positions_;
  Vec origin_;
  double spacing_ = 1;
  Box counts_{};
  std::vector<std::vector<Index>> cells_;  ///< By box.
  bool has_strayed_ = false;
};

}  // namespace runnel
