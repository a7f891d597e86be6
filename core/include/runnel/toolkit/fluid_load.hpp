#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "runnel/context.hpp"
#include "runnel/parameter.hpp"

namespace runnel {

/// The force that a fluid exerts on a curve that bounds it, for elements that move the curve.
class FluidLoad {
 public:
  /// A segment of one face, with a 3-point Gauss rule.
  struct Piece {
    struct Point {
      double s;
      double along;    ///< The fraction of the face.
      double weight;   ///< For integrating over s.
      double stretch;  ///< |ds / d(along)|
    };
    Face face;
    std::array<Point, 3> points;
  };

  /// The optional key "fluid_load".
  static Parameter parameter();
  /// For `Element::connect`. `settings` holds that key, and `curve` is the deformed curve.
  void connect(const Setting& settings, const Context& context, const Curve& curve);

  /// +1 if the fluid, if any, lies to the right of the curve as s grows; -1 if to the left.
  double side() const;
  /// The segments of the curve that this rank's faces cover, split also at each s in `cuts`, which
  /// must be sorted.
  std::vector<Piece> pieces(const LocalMesh& mesh, std::span<const double> cuts) const;
  /// The force per unit of s. `tangent` is the curve's dR/ds; without it, the face's is used.
  Vec force(const Piece& piece, const Piece::Point& point, const CellState& cell,
            std::optional<Vec> tangent = {}) const;

 private:
  std::vector<const CurvedFace*> faces() const;

  const Context* context_ = nullptr;
  const Curve* curve_ = nullptr;
  const Fluid* fluid_ = nullptr;
  double scale_ = 1;
  std::string where_;
  mutable PointState sample_;
};

}  // namespace runnel
