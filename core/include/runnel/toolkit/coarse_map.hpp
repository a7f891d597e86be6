#pragma once

#include <span>
#include <vector>

#include "runnel/local_mesh.hpp"

namespace runnel {

/// Maps points of coarse cells into the domain: by each cell's quadratic map, bent so that the
/// sides that lie on curves follow them exactly.
class CoarseMap {
 public:
  /// The mesh must outlive this.
  explicit CoarseMap(const CoarseMesh& mesh);

  /// `positions` are the coarse nodes', with those of curved faces on their curves at `instant`.
  Vec operator()(const CellPoint& point, std::span<const Vec> positions,
                 const Instant& instant) const;

 private:
  const CoarseMesh& mesh_;
  std::vector<const CurvedFace*> curved_;  ///< Sorted by face.
  std::vector<bool> is_curved_;            ///< Per cell.
};

}  // namespace runnel
