#pragma once

#include <functional>
#include <vector>

#include "runnel/algebraic_mesh.hpp"
#include "runnel/context.hpp"
#include "runnel/macro_mesh.hpp"
#include "runnel/node_update.hpp"

namespace runnel {

/// The position that the rule gives one node, without the caching of `AnchoredUpdate`.
Vec place_by_rule(const AlgebraicRule& rule, std::span<const double> reference,
                  const Instant& instant);

/// A node update in which each node has an `AlgebraicRule` and reference values. A point of a
/// curve is evaluated once however many nodes use it.
class AnchoredUpdate : public NodeUpdate {
 public:
  std::vector<Index> attach(std::span<const CellPoint> origins) override;
  void place(const Instant& instant, std::span<const Index> nodes,
             std::span<Vec> positions) override;
  void add_sensitivities(const Instant& instant, Index node,
                         std::vector<Sensitivity>& sensitivities) override;

 protected:
  /// Returns the rule of a node at `origin`, or null if the node does not move, and sets its
  /// reference values.
  virtual const AlgebraicRule* describe(const CellPoint& origin,
                                        std::vector<double>& reference) const = 0;
  /// Refuses the case unless, at each node between coarse cells of different `group`, the cells'
  /// rules agree throughout the run.
  void require_agreement(const Setting& settings, const Context& context,
                         const std::function<int(Index cell)>& group) const;

 private:
  std::span<const double> reference_of(Index node) const;

  std::vector<const AlgebraicRule*> rules_;  ///< Per node.
  std::vector<Index> reference_starts_;
  std::vector<double> references_;
  std::vector<Index> anchor_starts_;
  std::vector<Index> node_anchors_;
  std::vector<Anchor> anchors_;  ///< Without duplicates.
};

/// The transfinite (Coons) map of a block. Its reference values are the two block coordinates.
class TransfiniteRule : public AlgebraicRule {
 public:
  explicit TransfiniteRule(MacroBlock block) : block_(std::move(block)) {}

  std::vector<Anchor> anchors(std::span<const double> reference) const override;
  Vec place(std::span<const double> reference, std::span<const Vec> points) const override;

 private:
  MacroBlock block_;
};

}  // namespace runnel
