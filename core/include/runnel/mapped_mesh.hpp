#pragma once

#include "runnel/curve.hpp"
#include "runnel/local_mesh.hpp"

namespace runnel {

/// Optional interface of a `Mesh` that has a formula for every point. Refined nodes are placed by
/// the formula, and a node update can move them with it.
class MappedMesh {
 public:
  virtual ~MappedMesh() = default;
  /// Cells that share a point must give the same position for it.
  virtual Vec position(const CellPoint& point, const Instant& instant) const = 0;
  /// Whether any position depends on the time.
  virtual bool moves() const = 0;
};

}  // namespace runnel
