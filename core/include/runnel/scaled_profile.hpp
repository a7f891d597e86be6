#pragma once

#include "runnel/boundary_condition.hpp"
#include "runnel/local_mesh.hpp"

namespace runnel {

/// Optional interface of `FixedValues`: each value is an offset plus a weight times an unknown off
/// the mesh, the amplitude. `FixedValues::value` is then used only to check the case, and may be an
/// estimate.
class ScaledProfile {
 public:
  struct Parts {
    double offset = 0;
    double weight = 0;
  };

  virtual ~ScaledProfile() = default;
  /// Called for every new mesh. Collective.
  virtual void prepare(const LocalMesh& mesh) = 0;
  /// `start` is where the node was at the start time. The target must not be a normal component.
  virtual Parts parts(Index target, const BoundaryNode& node, Vec start) const = 0;
  /// The index of the amplitude in `Instant::unknowns`.
  virtual Index amplitude() const = 0;
  /// Whether the field's residuals at the fixed values, times their weights, are added to the
  /// amplitude's equation. The profile then acts as a test function.
  virtual bool is_tested() const = 0;
};

}  // namespace runnel
