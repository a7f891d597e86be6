#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "runnel/boundary_condition.hpp"
#include "runnel/context.hpp"

namespace runnel {

/// Optional interface of an `Element` that is a solid. It tests its momentum equation with a
/// velocity field of its own, and loads act on that field too.
///
/// On a solid's nodes, the core makes that velocity, and any fluid's, the rate of the displacement.
/// The sum of their equations takes the place of the displacement's there. So the tractions of a
/// fluid and a solid balance wherever they touch.
class SolidBody {
 public:
  virtual ~SolidBody() = default;
  /// All solids of a case share it.
  virtual const Field& solid_velocity() const = 0;
  /// A typical elastic modulus.
  virtual double stiffness() const = 0;
};

/// Optional interface of a `NodeUpdate` that gives the displacement its equations off the solids.
/// In a case with that field, the nodes that the update places fix the displacement there.
class MeshSmoother {
 public:
  virtual ~MeshSmoother() = default;
};

/// Optional interface of `FixedValues` on the displacement: it holds only the mesh, and does not
/// act on a solid's nodes.
class MeshCondition {
 public:
  virtual ~MeshCondition() = default;
};

/// Optional interface of a condition on faces that determines their motion, as a free surface does.
class MovingBoundary {
 public:
  virtual ~MovingBoundary() = default;
  /// The face field that pushes the mesh along. The node update zeroes it where the mesh is held.
  virtual const Field& multiplier() const = 0;
};

/// Holds a field at zero on some coarse faces: all its components, or only the normal one.
class ZeroValues : public FixedValues {
 public:
  enum class Part { all, normal };

  ZeroValues(std::vector<Face> faces, Field field, Part part, const std::string& where)
      : FixedValues({sorted(std::move(faces)), {}, {}, where}),
        field_(std::move(field)),
        part_(part) {}

  std::vector<Target> targets() const override {
    if (part_ == Part::normal) return {{field_, normal_component}};
    return all_components(field_);
  }
  double value(Index /*target*/, const BoundaryNode& /*node*/) const override { return 0; }

 private:
  static std::vector<Face> sorted(std::vector<Face> faces) {
    std::ranges::sort(faces);
    return faces;
  }

  Field field_;
  Part part_;
};

/// Per coarse cell: whether it is in a solid.
std::vector<bool> solid_cells(const Context& context);

/// A stiffness for the mesh's own equations that is of the size of the case's other terms. It
/// affects only rounding.
double mesh_stiffness(const Context& context);

}  // namespace runnel
