#pragma once

#include <cmath>
#include <map>
#include <vector>

#include "runnel/boundary_condition.hpp"
#include "runnel/context.hpp"
#include "runnel/toolkit/face_geometry.hpp"

namespace runnel {

/// The faces of an inlet as they are at the start, gathered on every rank.
class Cap {
 public:
  struct Link {
    Index node, master;
    double weight;
  };

  /// Collective.
  Cap(const Context& context, const FixedValues& inlet, const BoundarySelection& on,
      const LocalMesh& mesh);

  /// The cap's node at a position; `none` if it has none there.
  Index node_at(Vec position) const;

  bool is_axisymmetric;
  std::vector<FaceGeometry> faces;
  std::vector<Vec> nodes;
  std::vector<Vec> normals;      ///< Per node: the mean over its faces.
  std::vector<bool> is_on_wall;  ///< Per node: whether a wall, or a solid, holds the fluid there.
  std::vector<Link> links;       ///< Those of hanging nodes.

 private:
  void find_walls(const Context& context, const FixedValues& inlet, const LocalMesh& mesh);

  double tolerance_ = HUGE_VAL;
  std::multimap<double, Index> by_projection_;
};

}  // namespace runnel
