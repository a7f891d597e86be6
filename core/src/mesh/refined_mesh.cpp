#include "mesh/refined_mesh.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "mesh/leaves.hpp"

namespace runnel {
namespace {

using CellNodes = std::array<Index, ShapeFunctions::max_size>;

class Builder {
 public:
  Builder(const Topology& topology, const Communicator& ranks, RefinedMesh& mesh)
      : topology_(topology), ranks_(ranks), mesh_(mesh), local_(mesh.local) {}

  void build(std::span<const FieldSet> fields_of_cell) {
    for (const Leaf& leaf : mesh_.leaves)
      add_cell(leaf, fields_of_cell[topology_.cell_of_tree(leaf.tree)]);
    agree_on_sites();
    hangs_.resize(local_.origins.size());
    for (Index cell = 0; cell < local_.cells.size(); ++cell) find_hanging(cell);
    // The masters of hanging nodes may have added sites at which only other ranks have cells.
    if (ranks_.any(!local_.hanging_links.empty())) agree_on_sites();
    mesh_.site_keys = sites_.keys();
  }

 private:
  Site& site(Index node) { return mesh_.sites[mesh_.site_of_node[node]]; }

  Index node_at(const CellPoint& origin) {
    const Key key = topology_.node_key(origin);
    const Index node = nodes_.add(key);
    if (node < local_.node_count()) return node;
    local_.origins.push_back(origin);
    const Index number =
        sites_.add(topology_.mesh().periodic_faces.empty() ? key : topology_.site_key(origin));
    mesh_.site_of_node.push_back(number);
    if (number == size_of(mesh_.sites)) mesh_.sites.push_back({ranks_.size()});
    return node;
  }

  void add_cell(const Leaf& leaf, FieldSet fields) {
    const Index coarse = topology_.cell_of_tree(leaf.tree);
    const ReferenceCell& cell = reference_cell(topology_.shape_of_tree(leaf.tree));
    const AffineMap map = leaf_map(cell.shape, leaf);
    CellNodes nodes{};
    for (int i = 0; i < size_of(cell.nodes); ++i) {
      nodes[i] = node_at({coarse, map(cell.nodes[i])});
      Site& here = site(nodes[i]);
      here.owner = ranks_.rank();
      here.fields |= fields;
      (i < corner_count(cell.shape) ? here.is_corner : here.is_middle) = true;
    }
    add_face_parts(cell, map, coarse);
    local_.cells.add(cell.shape, std::span(nodes).first(cell.nodes.size()));
    local_.coarse_cells.push_back(coarse);
    local_.levels.push_back(leaf.level);
  }

  /// Lists the next cell's sides that lie on a side of its coarse cell.
  void add_face_parts(const ReferenceCell& cell, const AffineMap& map, Index coarse) {
    std::array<unsigned, 8> sides_at_corner{};
    for (int i = 0; i < corner_count(cell.shape); ++i)
      sides_at_corner[i] = cell.sides_at(map(cell.nodes[i]));
    for (int side = 0; side < size_of(cell.sides); ++side) {
      const std::vector<int>& nodes = cell.sides[side].nodes;
      unsigned shared = ~0U;
      for (int i = 0; i < corner_count(cell.side_shape); ++i) shared &= sides_at_corner[nodes[i]];
      if (shared == 0) continue;
      const int coarse_side = std::countr_zero(shared);
      const auto along = [&](int end) {
        return cell.sides[coarse_side].map.inverse(map(cell.nodes[nodes[end]])).x;
      };
      local_.face_parts.push_back(
          {{local_.cells.size(), side}, {coarse, coarse_side}, along(0), along(1)});
    }
  }

  void agree_on_sites() {
    combine_by_key<Site>(ranks_, sites_.keys(), mesh_.sites, 1, [](Site a, Site b) {
      return Site{std::min(a.owner, b.owner), a.is_corner || b.is_corner,
                  a.is_middle || b.is_middle, a.fields | b.fields};
    });
  }

  /// A node hangs if it lies on an edge or side of its cell's parent, and some coarser cell has
  /// that edge or side unsplit. The centre of the edge or side is then a middle node of the coarser
  /// cell, and a corner of this one.
  void find_hanging(Index number) {
    const ReferenceCell& cell = reference_cell(local_.cells.shapes[number]);
    const auto nodes = local_.cells[number];
    const int corners = corner_count(cell.shape);
    for (int i = corners; i < size_of(nodes); ++i) {
      if (site(nodes[i]).is_corner) add_split_part(cell, nodes, i);
    }
    const Leaf& leaf = mesh_.leaves[number];
    if (leaf.level == 0 || std::ranges::none_of(nodes.first(corners),
                                                [&](Index node) { return site(node).is_middle; }))
      return;

    const LeafPaths paths(cell.dimension);
    const AffineMap& child = cell.children[paths.child_number(leaf, 0)];
    for (int i = corners; i < size_of(nodes); ++i) {
      const Vec in_parent = child(cell.nodes[i]);
      const unsigned part = cell.corners_around(in_parent);
      const Vec centre =
          cell.nodes[std::ranges::find(cell.corners_of_node, part) - cell.corners_of_node.begin()];
      const auto corner = std::ranges::find(cell.nodes, child.inverse(centre)) - cell.nodes.begin();
      if (hangs_[nodes[i]] || !site(nodes[corner]).is_middle) continue;
      hangs_[nodes[i]] = true;
      add_hanging(nodes[i], cell, in_parent, leaf_map(cell.shape, paths.parent(leaf)),
                  local_.coarse_cells[number]);
    }
  }

  void add_hanging(Index node, const ReferenceCell& cell, Vec in_parent, const AffineMap& parent,
                   Index coarse) {
    const unsigned part = cell.corners_around(in_parent);
    const ShapeFunctions weights(cell.shape, Space::quadratic, in_parent);
    CellNodes masters{};
    for (int k = 0; k < weights.size; ++k) {
      if ((cell.corners_of_node[k] & ~part) != 0) continue;
      masters[k] = node_at({coarse, parent(cell.nodes[k])});
      if (weights.values[k] != 0)
        local_.hanging_links.push_back({node, masters[k], weights.values[k]});
      if (k >= corner_count(cell.shape)) add_split_part(cell, masters, k);
    }
    if (cell.dimension > 2) return;
    const auto links = std::span(local_.hanging_links).last(3);
    local_.hanging_nodes.push_back({node,
                                    {links[0].master, links[1].master, links[2].master},
                                    {links[0].weight, links[1].weight, links[2].weight}});
  }

  void add_split_part(const ReferenceCell& cell, std::span<const Index> nodes, int centre) {
    Table<Index>& table = mesh_.split_parts;
    table.items.push_back(mesh_.site_of_node[nodes[centre]]);
    for (int i = 0; i < corner_count(cell.shape); ++i) {
      if ((cell.corners_of_node[centre] >> i & 1U) != 0)
        table.items.push_back(mesh_.site_of_node[nodes[i]]);
    }
    table.end_row();
  }

  const Topology& topology_;
  const Communicator& ranks_;
  RefinedMesh& mesh_;
  LocalMesh& local_;
  KeyTable nodes_;
  KeyTable sites_;
  std::vector<bool> hangs_;  ///< Per node of this rank's cells.
};

}  // namespace

RefinedMesh::RefinedMesh(const Topology& topology, std::vector<Leaf> own_leaves,
                         std::span<const FieldSet> fields_of_cell, const Communicator& ranks)
    : leaves(std::move(own_leaves)) {
  local.dimension = topology.mesh().dimension;
  Builder(topology, ranks, *this).build(fields_of_cell);
}

}  // namespace runnel
