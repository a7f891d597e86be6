#pragma once

#include <array>
#include <vector>

#include "mesh/topology.hpp"
#include "runnel/communicator.hpp"

namespace runnel {

/// Where values live: a node together with its periodic images.
struct Site {
  int owner = 0;           ///< The lowest rank with a cell here.
  bool is_corner = false;  ///< Of some cell, on any rank.
  bool is_middle = false;  ///< Of some cell's side.
};

/// The nodes and sites of this rank's leaves.
struct RefinedMesh {
  /// Leaves that touch may differ by at most one level. Leaves `start_positions` empty. Collective.
  RefinedMesh(const Topology& topology, std::vector<Leaf> own_leaves, const Communicator& ranks);

  std::vector<Leaf> leaves;
  LocalMesh local;
  std::vector<Index> site_of_node;
  std::vector<Site> sites;
  std::vector<Key> site_keys;
  /// The start, end and middle sites of each side whose middle is a finer cell's corner.
  std::vector<std::array<Index, 3>> split_sides;
};

}  // namespace runnel
