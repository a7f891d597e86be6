#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/table.hpp"
#include "mesh/topology.hpp"
#include "runnel/communicator.hpp"

namespace runnel {

/// A set of fields, with a bit for each. The last bit stands for the 64th field and all later ones.
using FieldSet = std::uint64_t;

/// A node together with its periodic images, which share their values. The members are the same on
/// all ranks.
struct Site {
  int owner = 0;           ///< The lowest rank that has a cell here.
  bool is_corner = false;  ///< Whether it is a corner of some cell.
  bool is_middle = false;  ///< Whether it is another node of some cell.
  FieldSet fields = 0;     ///< The fields of all the cells here.
};

/// The nodes and sites of this rank's leaves.
struct RefinedMesh {
  /// Leaves that touch may differ by at most one level. `fields_of_cell` is per coarse cell. This
  /// does not place the nodes. Collective.
  RefinedMesh(const Topology& topology, std::vector<Leaf> own_leaves,
              std::span<const FieldSet> fields_of_cell, const Communicator& ranks);

  std::vector<Leaf> leaves;
  LocalMesh local;
  std::vector<Index> site_of_node;
  std::vector<Site> sites;
  std::vector<Key> site_keys;
  /// A row for each edge or side whose centre is a corner of finer cells: the site of the centre,
  /// and then those of its own corners. A row may be repeated.
  Table<Index> split_parts;
};

/// Calls `visit(node, links)` for each hanging node.
template <class Visit>
void each_hanging_node(const LocalMesh& mesh, const Visit& visit) {
  for (std::span rest(mesh.hanging_links); !rest.empty();) {
    std::size_t count = 1;
    while (count < rest.size() && rest[count].node == rest[0].node) ++count;
    visit(rest[0].node, rest.first(count));
    rest = rest.subspan(count);
  }
}

}  // namespace runnel
