#pragma once

#include <span>
#include <vector>

#include "space/constraints.hpp"
#include "space/discretisation.hpp"

namespace runnel {

/// The constraints that come with a displacement field. Where the node update places a node, the
/// displacement follows it. On a solid's nodes, every velocity is the displacement's rate.
class MotionRules {
 public:
  /// Leaves alone the values that `hanging` has rules for.
  MotionRules(const Discretisation& space, const Constraints& hanging);

  /// The rules of conditions on the displacement must have been added.
  void add_rules(Constraints& constraints) const;
  /// Sets offsets and weights for the state's positions and time step.
  void update(const State& state, Constraints& constraints) const;
  /// The nodes at which the node update fixes the displacement.
  std::span<const Index> driven_nodes() const { return driven_; }

 private:
  struct Rate {
    Index value;
    Index displacement;  ///< It is `none` for a swirl, which is zero.
  };

  const Discretisation& space_;
  std::vector<Index> driven_;
  std::vector<Rate> rates_;
};

}  // namespace runnel
