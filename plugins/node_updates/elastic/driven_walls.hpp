#pragma once

#include <map>
#include <span>
#include <vector>

#include "runnel/context.hpp"
#include "runnel/node_update.hpp"
#include "runnel/surface.hpp"

namespace runnel {

/// The coarse nodes whose shape functions do not vanish at a point.
std::vector<Index> supporting_nodes(const CoarseMesh& mesh, const CellPoint& point);

/// In a case with a displacement field: places only the nodes on curves and surfaces that move.
class DrivenWalls {
 public:
  explicit DrivenWalls(const Context& context);

  const std::vector<Face>& faces() const { return faces_; }

  // These do what those of `NodeUpdate` do.
  std::vector<Index> attach(std::span<const CellPoint> origins);
  Vec position(const Instant& instant, Index node) const;
  void add_sensitivities(const Instant& instant, Index node, std::vector<Sensitivity>& found) const;

 private:
  /// A point of a curve, or of a surface.
  struct Anchor {
    const Curve* curve = nullptr;
    double s = 0;
    const Surface* surface = nullptr;
    Vec start{};
  };

  const Context& context_;
  std::vector<Face> faces_;
  std::map<Index, const CurvedFace*> curve_of_node_;
  std::map<Index, const Surface*> surface_of_node_;
  std::map<Index, Anchor> anchors_;
};

}  // namespace runnel
