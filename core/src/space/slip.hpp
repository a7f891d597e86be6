#pragma once

#include <array>

#include "runnel/toolkit/face_geometry.hpp"

namespace runnel {

/// Sums over the faces at a node where the normal component of a vector is given. They are the
/// area vector, the flux, the three rows of the sum of n n^T, and the sum of n times the value.
using SlipSums = std::array<double, 16>;

/// One face's contribution to the `SlipSums` at one of its nodes.
struct SlipShare {
  SlipShare(const FaceGeometry& face, int node, bool is_axisymmetric);

  /// `value` is the component along `normal`.
  SlipSums sums(double value) const;

  /// The direction of the integral of the normal times the node's shape function. With this normal,
  /// no fluid leaks through a curved wall.
  Vec normal;
  double area = 0;   ///< The size of that integral.
  double angle = 1;  ///< The face's share of a full turn around the node.
};

/// Which components of a vector the condition determines at one node: one on a smooth wall, two on
/// an edge, and all in a corner. Faces that meet at more than 40 degrees make an edge or a corner.
class SlipNode {
 public:
  /// Each determined component is its offset plus its weights times the other components.
  struct Rule {
    Vec offsets;
    std::array<Vec, 3> weights;
  };

  /// Where possible, it chooses components that are not already fixed.
  SlipNode(const SlipSums& sums, int dimension, std::array<bool, 3> is_fixed);

  bool determines(int component) const { return determines_[component]; }
  Rule rule(const SlipSums& sums) const;

 private:
  enum class Kind { smooth, edge, corner };

  Kind kind_ = Kind::smooth;
  std::array<bool, 3> determines_{};
};

}  // namespace runnel
