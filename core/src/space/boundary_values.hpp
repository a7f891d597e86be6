#pragma once

#include <map>
#include <span>
#include <utility>
#include <vector>

#include "runnel/scaled_profile.hpp"
#include "space/constraints.hpp"
#include "space/slip.hpp"

namespace runnel {

/// Turns the `FixedValues` conditions into constraints, and keeps their offsets up to date. In an
/// axisymmetric case it also sets the radial and swirl components of every vector to zero on the
/// axis.
class BoundaryValues {
 public:
  /// Leaves alone the values that `taken` has rules for. Collective.
  BoundaryValues(const Discretisation& space, const Constraints& taken);

  void add_rules(Constraints& constraints) const;
  /// Sets offsets and weights for the present time and shape. Collective.
  void update(const State& state, Constraints& constraints);
  /// The values at nodes where a normal component is fixed.
  std::vector<Index> slipping_values() const;

  /// The derivatives of the constraints with respect to the unknowns that move the mesh.
  struct Derivatives {
    /// The derivative of a slip rule's weight, as the wall turns.
    struct Turn {
      Index value, master;
      Index unknown;  ///< Its place in `Instant::unknowns`.
      double slope;
    };
    /// As `Constraints::expand` takes them.
    Table<Link> table(Index values) const;

    /// Keyed by a constrained value and a value that it depends on: the derivative of the first
    /// with respect to the second, with the masters held constant.
    std::map<std::pair<Index, Index>, double> entries;
    std::vector<Turn> turns;
  };
  /// `by_node` gives d(position)/d(unknown). Collective.
  Derivatives derivatives(const State& state, const Table<Sensitivity>& by_node) const;

 private:
  /// A request by one condition to fix one value, or the normal component, at one node of one face.
  /// Where claims conflict, the one with the highest priority applies.
  struct Claim {
    int priority;  ///< Its place in `sources_`, counted from 1.
    Face face;
    int place;    ///< The node's number on the face.
    Index value;  ///< For a normal component: the field's first value there.
    bool is_normal;
  };

  struct Source {
    const FixedValues* condition;
    Index target;
    const ScaledProfile* profile;  ///< Usually null.
    bool is_displacement;          ///< It is then evaluated on the mesh as it was at the start.
  };
  struct Slip {
    Index first_value;
    SlipNode node;
  };

  /// The derivative of what a claim contributes, with respect to one unknown.
  struct Slope {
    GlobalIndex value;  ///< Its number across ranks.
    Index unknown;
    bool is_normal;
    double step;  ///< A small change of that unknown.
    SlipSums of_contribution;
  };

  void collect_claims(const Placed<BoundaryCondition>& placed, const Constraints& taken);
  void settle_components(const Constraints& taken);
  void clear_off_faces(const Field& field, const BoundarySelection& on, const Constraints& taken);
  void settle_slips();
  /// The profile that fixes a value; null if it is fixed in the usual way.
  const ScaledProfile* profile_at(Index value) const;
  void add_displacement_slopes(const State& state, Derivatives& result) const;
  /// For a normal claim, returns its `SlipSums`. For a claim on a component, returns its offset and
  /// its weight, followed by zeros. Node `moved` of the face is first displaced by `shift`.
  SlipSums contribution(const Claim& claim, const State& state, int moved = 0,
                        Vec shift = {}) const;
  /// Adds up the normal claims of all ranks, and returns the sums at these first values. Without a
  /// state, it takes the start positions and no values.
  std::vector<SlipSums> sum_slips(std::span<const Index> first_values, const State* state) const;
  std::vector<Slope> slopes(const State& state, const Table<Sensitivity>& by_node,
                            std::span<const double> ids) const;

  const Discretisation& space_;
  std::vector<Claim> component_claims_;
  std::vector<Claim> normal_claims_;
  std::vector<Source> sources_;     ///< Each condition's targets, in order.
  std::vector<double> priorities_;  ///< Per value: that of the claim that fixes it, or 0.
  std::vector<double> counts_;      ///< Per value: how many faces fix it, on all ranks.
  std::vector<Index> fixed_;
  std::vector<Slip> slips_;
  std::vector<Index> first_slip_values_;  ///< Those of `slips_`, which are sorted by them.
  bool any_normals_ = false;
  bool any_profiles_ = false;
  mutable std::vector<double> scratch_;  ///< Per value.
};

}  // namespace runnel
