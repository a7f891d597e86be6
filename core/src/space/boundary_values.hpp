#pragma once

#include <vector>

#include "space/constraints.hpp"

namespace runnel {

/// How far down a face its start, end and middle lie.
inline constexpr std::array<double, 3> along_face{0, 1, 0.5};

/// Turns the `FixedValues` conditions into constraints, and keeps their offsets up to date.
class BoundaryValues {
 public:
  /// Leaves alone the values that `hanging` has rules for. Collective.
  BoundaryValues(const Discretisation& space, const Constraints& hanging);

  void add_rules(Constraints& constraints) const;
  /// Sets offsets and weights for the present time and shape. Collective.
  void update(const State& state, Constraints& constraints);

  /// How the rules follow the unknowns off the mesh, numbered as in `Instant::unknowns`.
  struct Derivatives {
    /// The derivative of a slip rule's weight, as the wall turns.
    struct Turn {
      Index value, master, unknown;
      double slope;
    };
    Table<Link> of_values;  ///< By value, with its masters held still.
    std::vector<Turn> turns;
  };
  /// Given d(position)/d(unknown) by node. Collective.
  Derivatives derivatives(const State& state, const Table<Sensitivity>& by_node) const;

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
  };
  /// Sums over the faces at each such node, by its first value. `normal` is weighted by the
  /// node's share of each face, so that no fluid leaks through a curved wall.
  struct NormalSums {
    std::vector<double> normal_x, normal_y, flux;
    std::vector<double> xx, xy, yy, target_x, target_y;  ///< Least squares, for corners.

    Vec normal(Index at) const { return {normal_x[at], normal_y[at]}; }
    double determinant(Index at) const { return xx[at] * yy[at] - xy[at] * xy[at]; }
    Vec solve(Index at, Vec right) const {
      return Vec{yy[at] * right.x - xy[at] * right.y, xx[at] * right.y - xy[at] * right.x} /
             determinant(at);
    }
  };

  /// A claim's share of the equations at its node. For a component: its value. For a normal: the
  /// flux that is too much, the two terms of least squares, and the weighted normal.
  using Shares = std::array<double, 5>;
  /// The derivative of the claims' shares at one value, by its number across ranks.
  struct Slope {
    GlobalIndex value;
    Index unknown;
    bool is_normal;
    Shares of_shares;
  };

  void collect_claims(const Constraints& hanging);
  void settle_components();
  void settle_slips();
  /// With one node of the face moved.
  Shares share_of(const Claim& claim, bool is_normal, const State& state, int moved,
                  Vec shift) const;
  std::vector<Slope> slopes_of_shares(const State& state, const Table<Sensitivity>& by_node,
                                      std::span<const double> ids) const;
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
