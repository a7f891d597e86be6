#pragma once

#include <vector>

#include "parallel/journal.hpp"
#include "runnel/toolkit/boundary_faces.hpp"
#include "space/discretisation.hpp"
#include "space/pieces.hpp"

namespace runnel {

/// Checks that the boundary values of an enclosed piece let out as much as they let in.
///
/// The discrete values never quite do: they are interpolated at nodes, and a wall's velocity is a
/// difference of its positions. That is no fault of the case. So the conditions themselves are
/// integrated, with a fine rule and with the walls' true velocities.
class FluxBalance {
 public:
  /// `vector` is the field whose divergence must vanish. Collective.
  FluxBalance(const Discretisation& space, Field vector, const Pieces& pieces, Index piece);

  /// Throws if the conditions have a large net flux, and warns of a small one. `defect` is the net
  /// inward flux of the discrete values. Collective.
  void judge(double defect, const State& state, Journal& journal);

 private:
  struct Fluxes {
    double inward = 0;
    double crossing = 0;  ///< In either direction.
    double sliding = 0;   ///< The integral of the speed.
    double reach = 0;  ///< The integral of the distance from the origin, which sets the rounding.
  };

  /// `parts` is the number of pieces into which each face is cut, for a finer rule.
  Fluxes integrate(const State& state, std::span<const Vec> wall_velocities, int parts) const;
  /// At the present time, with the walls' true velocities. The net flux is zero if it may be so.
  Fluxes at_this_time(const State& state, int parts) const;
  /// The mean over the last step, which is cut into `parts`. It sees a wall that moves and then
  /// stops.
  Fluxes over_the_step(const State& state, int parts) const;
  Fluxes true_fluxes(const State& state, double allowed) const;

  const Discretisation& space_;
  Field vector_;
  std::vector<BoundaryFace> faces_;
  double scale_ = 0;  ///< The largest flux through the boundary so far.
  bool warned_ = false;
};

}  // namespace runnel
