#pragma once

#include <span>
#include <string>
#include <vector>

#include "runnel/context.hpp"

namespace runnel {

/// The conditions on the displacement that the case does not give. A boundary stays put, unless it
/// is flat and meets one that moves; its nodes then slide along it.
class MeshBoundaries {
 public:
  /// Adds the conditions. The node update places the `driven` faces itself.
  MeshBoundaries(Context& context, std::span<const Face> driven, bool may_slide,
                 const std::string& where);

  /// Whether a point slides along a boundary that is at rest.
  bool slides(const CellPoint& point) const;

 private:
  const CoarseMesh& mesh_;
  std::vector<bool> is_on_sliding_face_;  ///< Per coarse node.
  std::vector<bool> is_moved_;            ///< Per coarse node: whether a wall or a solid moves it.
};

}  // namespace runnel
