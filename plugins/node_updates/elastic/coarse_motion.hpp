#pragma once

#include <optional>
#include <span>
#include <vector>

#include "pseudo_solid.hpp"
#include "runnel/context.hpp"
#include "runnel/surface.hpp"
#include "runnel/toolkit/coarse_map.hpp"

namespace runnel {

/// Follows walls whose motion is known beforehand, with no unknowns. The solid is the coarse mesh,
/// and refined nodes ride in its cells. So adapting does not change the motion, and the history of
/// a new node is as smooth as that of an old one.
class CoarseMotion {
 public:
  CoarseMotion(const Setting& settings, const Context& context);

  // These do what those of `NodeUpdate` do.
  std::vector<Index> attach(std::span<const CellPoint> origins);
  bool slides(Index node) const { return slides_[node]; }
  void place(const Instant& instant, std::span<const Index> nodes, std::span<Vec> positions);

 private:
  void move_coarse_nodes(const Instant& instant);

  const CoarseMesh& mesh_;
  CoarseMap map_;
  const SurfaceMap* surfaces_ = nullptr;  ///< In 3D.
  PseudoSolid solid_;
  std::vector<CellPoint> origins_;
  std::vector<bool> slides_;
  std::optional<double> time_;
  std::vector<Vec> coarse_positions_;
  std::vector<Vec> coarse_displacements_, starts_;  ///< In 3D.
};

}  // namespace runnel
