#include "mesh/refined_mesh.hpp"

#include <algorithm>

#include "mesh/leaves.hpp"
#include "runnel/toolkit/basis.hpp"

namespace runnel {
namespace {

class Builder {
 public:
  Builder(const Topology& topology, const Communicator& ranks, RefinedMesh& mesh)
      : topology_(topology), ranks_(ranks), mesh_(mesh), local_(mesh.local) {}

  void build() {
    for (const Leaf& leaf : mesh_.leaves) add_cell(leaf);
    agree_on_sites();
    for (Index cell = 0; cell < local_.cells.size(); ++cell) {
      for (int side = 0; side < side_count(local_.cells.shapes[cell]); ++side) {
        find_hanging({cell, side});
      }
    }
    // Masters may have brought sites that only other ranks have cells at.
    if (ranks_.any(!local_.hanging_nodes.empty())) agree_on_sites();
    mesh_.site_keys = sites_.keys();
  }

 private:
  Index node_at(const CellPoint& origin) {
    const Index node = nodes_.add(topology_.node_key(origin));
    if (node < local_.node_count()) return node;
    local_.origins.push_back(origin);
    const Index site = mesh_.site_of_node.emplace_back(sites_.add(topology_.site_key(origin)));
    if (site == size_of(mesh_.sites)) mesh_.sites.push_back({ranks_.size()});
    return node;
  }

  void add_cell(const Leaf& leaf) {
    const Index coarse = topology_.cell_of_tree(leaf.tree);
    const CellShape shape = topology_.shape_of_tree(leaf.tree);
    const LeafMap map(shape, leaf);
    const int corners = corner_count(shape);
    std::array<Index, max_basis_size> nodes{};
    for (int i = 0; i < node_count(shape); ++i) {
      const Vec local = map.to_coarse(local_coordinates(shape, i));
      nodes[i] = node_at({coarse, local});
      Site& site = mesh_.sites[mesh_.site_of_node[nodes[i]]];
      site.owner = ranks_.rank();
      site.is_corner |= i < corners;
      if (i < corners || i >= 2 * corners) continue;
      site.is_middle = true;
      if (const auto on = side_point(shape, local)) {
        const double half = std::abs(map.scale) / 2;
        local_.face_parts.push_back({{local_.cells.size(), i - corners},
                                     {coarse, on->side},
                                     on->along - half,
                                     on->along + half});
      }
    }
    local_.cells.add(shape, std::span(nodes).first(node_count(shape)));
    local_.coarse_cells.push_back(coarse);
    local_.levels.push_back(leaf.level);
  }

  void agree_on_sites() {
    combine_by_key<Site>(ranks_, sites_.keys(), mesh_.sites, 1, [](Site a, Site b) {
      return Site{std::min(a.owner, b.owner), a.is_corner || b.is_corner,
                  a.is_middle || b.is_middle};
    });
  }

  /// A side hangs if it is half of its parent's side, and some cell has the whole of that: then
  /// the point between the halves is that cell's mid-side node.
  void find_hanging(Face face) {
    const auto nodes = local_.cells.face_nodes(face);
    const auto site = [&](Index node) { return mesh_.sites[mesh_.site_of_node[node]]; };
    if (site(nodes[2]).is_corner) add_split_side(nodes);
    const Leaf& leaf = mesh_.leaves[face.cell];
    if (leaf.level == 0 || (!site(nodes[0]).is_middle && !site(nodes[1]).is_middle)) return;

    const CellShape shape = local_.cells.shapes[face.cell];
    const LeafMap parent(shape, leaf.parent());
    const Vec middle = LeafMap(shape, leaf).to_coarse(point_on_side(shape, face.side, 0.5));
    const auto on = side_point(shape, parent.to_local(middle));
    if (!on || !site(nodes[on->along < 0.5 ? 1 : 0]).is_middle) return;

    HangingNode hanging{nodes[2], {}, side_weights(on->along)};
    for (int k = 0; k < 3; ++k) {
      const Vec local = local_coordinates(shape, side_nodes(shape, on->side)[k]);
      hanging.masters[k] = node_at({local_.coarse_cells[face.cell], parent.to_coarse(local)});
    }
    local_.hanging_nodes.push_back(hanging);
    add_split_side(hanging.masters);
  }

  void add_split_side(const std::array<Index, 3>& nodes) {
    const auto& sites = mesh_.site_of_node;
    mesh_.split_sides.push_back({sites[nodes[0]], sites[nodes[1]], sites[nodes[2]]});
  }

  const Topology& topology_;
  const Communicator& ranks_;
  RefinedMesh& mesh_;
  LocalMesh& local_;
  KeyTable nodes_;
  KeyTable sites_;
};

}  // namespace

RefinedMesh::RefinedMesh(const Topology& topology, std::vector<Leaf> own_leaves,
                         const Communicator& ranks)
    : leaves(std::move(own_leaves)) {
  local.dimension = topology.mesh().dimension;
  Builder(topology, ranks, *this).build();
}

}  // namespace runnel
