#pragma once

#include <span>
#include <vector>

#include "runnel/curve.hpp"

namespace runnel {

/// A material point of a curve.
struct Anchor {
  const Curve* curve = nullptr;
  double s = 0;
};

/// Computes a node's position from a few points on curves and from the node's reference values:
/// fixed numbers, such as its fraction of the way across a channel. Derivatives with respect to a
/// curve's unknowns follow by the chain rule; the rule need not supply any.
class AlgebraicRule : public Component {
 public:
  /// The points on curves that a node with these reference values depends on.
  virtual std::vector<Anchor> anchors(std::span<const double> reference) const = 0;
  /// `points` holds the present positions of `anchors(reference)`.
  virtual Vec place(std::span<const double> reference, std::span<const Vec> points) const = 0;
};

/// Optional interface of a `Mesh`, for the `algebraic` node update. Each coarse cell has a rule, or
/// has none and does not move. At a node that several cells share, all their rules must give the
/// same position.
class AlgebraicMesh {
 public:
  virtual ~AlgebraicMesh() = default;

  /// The id of a coarse cell's rule, or `none`.
  virtual int rule_of(Index cell) const = 0;
  virtual const AlgebraicRule& rule(int id) const = 0;
  /// The reference values of one of the cell's nodes under the cell's rule.
  virtual std::vector<double> reference_values(Index cell, int node) const = 0;
  /// May correct the values interpolated for a node that refinement put at `local` in the cell.
  virtual void correct(Index /*cell*/, Vec /*local*/, std::span<double> /*reference*/) const {}
};

}  // namespace runnel
