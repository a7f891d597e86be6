#pragma once

#include <span>
#include <string>
#include <vector>

#include "runnel/boundary_condition.hpp"
#include "runnel/context.hpp"
#include "runnel/solution.hpp"

namespace runnel {

/// A face on which conditions can act, and the conditions that act on it. It is used to check a
/// case for mistakes.
struct BoundaryFace {
  /// An inner face lies on a named line or surface inside the mesh; each of its two cells lists it.
  /// No condition acts on the axis.
  enum class Kind { outer, periodic, inner, axis };

  /// One condition on this face. At most one of `fixed` and `load` is set; neither is for a
  /// `FaceForm`.
  struct Use {
    Index number = 0;  ///< The condition's place among those given to `boundary_faces`.
    const BoundaryCondition* condition = nullptr;
    const FixedValues* fixed = nullptr;
    const FaceLoad* load = nullptr;
    /// Whether the condition was given on the opposite face, such as this face's periodic image.
    bool is_from_across = false;

    bool acts_on(const Field& field) const;
  };

  Face face;    ///< In the local mesh.
  Face coarse;  ///< The face of the coarse mesh that it lies on.
  Face coarse_across;
  Kind kind = Kind::outer;
  Vec shift;              ///< From this face to its periodic image.
  std::vector<Use> uses;  ///< In the case's order.

  /// The value that the condition gives its `targets()[target]` at a point of this face. The wall's
  /// velocity is taken from `point.mesh_velocity`. Returns NaN if the expression cannot be
  /// evaluated there.
  double value(const Use& use, Index target, const PointState& point) const;
  /// Likewise the load of a use, by component.
  std::vector<double> load(const Use& use, PointState point) const;
  /// Whether the conditions fix the field's component in this direction, which must not be zero.
  bool fixes(const Field& field, Vec direction, Vec normal) const;
};

/// The faces that a condition selects. Null for a condition without faces, such as a
/// `LevelCondition`.
const BoundarySelection* selection_of(const BoundaryCondition& condition);

/// This rank's outer and periodic faces, and its inner faces that have a name. `region` says,
/// per coarse cell, which cells count; their border is then outer.
std::vector<BoundaryFace> boundary_faces(std::span<const BoundaryCondition* const> conditions,
                                         const CoarseMesh& coarse, const LocalMesh& mesh,
                                         const std::vector<bool>& region);

/// The same for the whole coarse mesh, and all the case's conditions so far.
std::vector<BoundaryFace> coarse_boundary_faces(const Context& context,
                                                const std::vector<bool>& region);

/// The geometry at a face's middle, with every field and the wall's velocity set to zero.
PointState middle_at_rest(const Solution& solution, Face face);

/// Whether the curve's point moves along `direction`: with unknowns, or between any of `times`.
bool moves(const Curve& curve, double s, Vec direction, std::span<const double> times);

/// A boundary's name, or its number if it has none.
std::string label_of(const Boundary& boundary);

/// Names the coarse faces that the ranks give, for a message, such as `"top" and part of "left"`.
/// It is empty if they give none. Collective.
std::string name_faces(const CoarseMesh& mesh, const std::vector<Face>& coarse_faces,
                       const Communicator& ranks);

}  // namespace runnel
