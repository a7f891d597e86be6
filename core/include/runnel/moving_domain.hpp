#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "runnel/boundary_condition.hpp"
#include "runnel/context.hpp"

namespace runnel {

/// Optional interface of an `Element` that is a solid. It has a velocity field of its own. Its
/// momentum equation uses that field's test functions, and loads act on that field too.
///
/// On a solid's nodes, the core constrains that velocity, and the velocity of any fluid, to equal
/// the time derivative of the displacement. The sum of their momentum equations replaces the
/// displacement's equation there. So the tractions of a fluid and a solid balance wherever they
/// touch.
class SolidBody {
 public:
  virtual ~SolidBody() = default;
  /// All solids of a case share it.
  virtual const Field& solid_velocity() const = 0;
  /// A typical elastic modulus.
  virtual double stiffness() const = 0;
};

/// Optional interface of a `NodeUpdate` that provides the equations of the displacement field
/// outside the solids. At the nodes that the update places itself, the displacement is constrained
/// to match their positions.
class MeshSmoother {
 public:
  virtual ~MeshSmoother() = default;
};

/// Optional interface of `FixedValues` on the displacement: it constrains only the motion of the
/// mesh, and does not act on a solid's nodes.
class MeshCondition {
 public:
  virtual ~MeshCondition() = default;
};

/// Optional interface of a condition on faces that determines their motion, as a free surface does.
class MovingBoundary {
 public:
  virtual ~MovingBoundary() = default;
  /// The Lagrange multiplier, a face field, that makes the mesh follow the boundary. The node
  /// update sets it to zero where the mesh is fixed.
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

/// A stiffness for the equations of mesh motion that makes them similar in size to the case's other
/// terms. Its value affects only the rounding error.
double mesh_stiffness(const Context& context);

}  // namespace runnel
