#pragma once

#include <array>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "runnel/cells.hpp"
#include "runnel/curve.hpp"

namespace runnel {

/// A set of faces that a case can name.
struct Boundary {
  std::string name;
  std::vector<Face> faces{};
  int number = none;  ///< A second way to name it, such as a Gmsh group number.
};

/// A face that lies on a curve, so that new and moved nodes land on the curve.
struct CurvedFace {
  Face face;
  std::shared_ptr<const Curve> curve;
  std::array<double, 3> s{};  ///< At the face's start, end and middle.
};

/// The mesh before refinement, as it stands at the start time. Every rank holds all of it.
struct CoarseMesh {
  /// The largest number of coarse cells. A refined mesh on several ranks may have more.
  static constexpr Index max_cells = 10'000'000;

  int dimension = 2;
  std::vector<Vec> positions;
  Cells cells;
  std::vector<Boundary> boundaries;
  std::vector<CurvedFace> curved_faces;
  /// Pairs of faces that share all their values. In the plane, the start of one is the end of the
  /// other. In 3D, they must be a translation apart.
  std::vector<std::array<Face, 2>> periodic_faces;
};

/// Makes a coarse mesh. For the `algebraic` node update, also derive from `AlgebraicMesh`. For
/// `macro_element`, also derive from `MacroMesh` or `MappedMesh`.
class Mesh : public Component {
 public:
  static constexpr std::string_view kind = "meshes";

  virtual CoarseMesh generate() const = 0;
};

}  // namespace runnel
