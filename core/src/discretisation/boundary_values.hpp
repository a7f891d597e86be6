#pragma once

#include <vector>

#include "discretisation/constraints.hpp"

namespace runnel {

/// Turns the `FixedValues` conditions into constraints, and keeps their offsets up to date.
class BoundaryValues {
 public:
  /// Leaves alone the values that `hanging` has rules for. Collective.
  BoundaryValues(const Discretisation& space, const Constraints& hanging);

  void add_rules(Constraints& constraints) const;
  /// The places in the case of loads and slip conditions that, on some face, can do nothing since
  /// an earlier condition fixes what they act on. Collective.
  std::vector<std::string> thwarted_conditions() const;
  /// Sets offsets and weights for the present time and shape. Collective.
  void update(const State& state, Constraints& constraints);
  /// By value: d(offset)/d(unknown), given d(position)/d(unknown) by node. Normals are held still.
  Table<Link> offset_derivatives(const State& state, const Table<Sensitivity>& by_node) const;

 private:
  /// One condition's claim on one node of one face.
  struct Claim {
    int priority;
    std::array<Index, 3> face_nodes;
    int place;    ///< The node's place among `face_nodes`.
    Index value;  ///< For a normal component: the field's first value there.
  };
  /// A node where the normal component is fixed, and the component that this determines.
  struct Slip {
    static constexpr int both = 2;
    Index first_value;
    int component;
    int priority;
  };
  /// Sums over the faces at each such node, by its first value. `normal` is weighted by the
  /// node's share of each face, so that no fluid leaks through a curved wall.
  struct NormalSums {
    std::vector<double> normal_x, normal_y, flux;
    std::vector<double> xx, xy, yy, target_x, target_y;  ///< Least squares, for corners.
  };

  void collect_claims(const Constraints& hanging);
  void settle_components();
  void settle_slips();
  NormalSums sum_normals(const State* state) const;
  double value_of(int priority, const BoundaryNode& node) const;
  BoundaryNode node_of(const Claim& claim, const State& state) const;

  const Discretisation& space_;
  std::vector<Claim> component_claims_;
  std::vector<Claim> normal_claims_;
  /// Each condition's targets, in order; a priority is a place here, counted from 1.
  std::vector<std::pair<const FixedValues*, Index>> sources_;
  std::vector<double> priorities_;  ///< Per value: that of the claim that fixes it, or 0.
  std::vector<double> counts_;      ///< Per value: how many faces fix it, on all ranks.
  std::vector<Index> fixed_;
  std::vector<Slip> slips_;
  bool any_normals_ = false;
  std::vector<double> sums_;
};

}  // namespace runnel
