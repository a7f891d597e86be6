#include "front_tree.hpp"

#include <camd.h>
#include <metis.h>

#include <algorithm>
#include <limits>
#include <new>
#include <numeric>
#include <utility>

namespace runnel::direct {
namespace {

/// The symmetric adjacency graph of groups (supervariables). A group is a set of neighbouring rows
/// with the same pattern, such as the unknowns of one node. Each unknown of the interface is a
/// group of its own, and those come last.
struct Graph {
  Graph(const LinearSystem& system, const Partition& partition) : group_of(partition.size(), none) {
    const auto columns = [&](Index row) {
      return system.columns.subspan(system.row_starts[row],
                                    system.row_starts[row + 1] - system.row_starts[row]);
    };
    for (Index number = 0; number < partition.size(); ++number) {
      const bool interior = number < partition.rows();
      if (interior && partition.number_of(number) != number) continue;
      if (!interior || number == 0 || group_of[number - 1] == none ||
          !std::ranges::equal(columns(number), columns(number - 1))) {
        firsts.push_back(number);
        sizes.push_back(0);
      }
      group_of[number] = size_of(sizes) - 1;
      ++sizes.back();
    }
    interior_groups = size_of(sizes) - partition.interface_size();

    std::vector<std::array<Index, 2>> edges;
    const auto join = [&](Index one, Index other) {
      const std::array edge{group_of[one], group_of[other]};
      if (edge[0] != edge[1] && (edges.empty() || edges.back() != edge)) edges.push_back(edge);
    };
    for (Index row = 0; row < partition.rows(); ++row) {
      if (group_of[row] != none && firsts[group_of[row]] != row) continue;
      for (const Index column : columns(row)) {
        if (partition.number_of(column) != none)
          join(partition.number_of(row), partition.number_of(column));
      }
    }
    for (const auto& [row, column] : partition.received()) join(row, column);
    link(edges);
  }

  void link(const std::vector<std::array<Index, 2>>& edges) {
    std::vector<Index> ends(sizes.size() + 1);
    for (const auto& edge : edges) {
      for (const Index group : edge) ++ends[group + 1];
    }
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    std::vector<Index> both_ways(2 * edges.size());
    for (const auto& [one, other] : edges) {
      both_ways[ends[one]++] = other;
      both_ways[ends[other]++] = one;
    }
    std::vector<Index> seen_by(sizes.size(), none);
    for (Index group = 0, at = 0; group < size_of(sizes); ++group) {
      for (; at < ends[group]; ++at) {
        if (std::exchange(seen_by[both_ways[at]], group) != group)
          neighbours.push_back(both_ways[at]);
      }
      starts.push_back(size_of(neighbours));
    }
  }

  /// The order in which to eliminate the interior. A node has about 15 neighbours in the plane, and
  /// over 25 in 3D, where nested dissection needs several times fewer operations.
  std::vector<Index> order() const {
    const bool is_spatial = interior_groups > 100 && neighbours.size() > 22 * sizes.size();
    return is_spatial ? nested_dissection() : minimum_degree();
  }

  std::vector<Index> nested_dissection() const {
    std::vector<idx_t> own_starts{0};
    std::vector<idx_t> own_neighbours;
    for (Index group = 0; group < interior_groups; ++group) {
      for (Index k = starts[group]; k < starts[group + 1]; ++k) {
        if (neighbours[k] < interior_groups) own_neighbours.push_back(neighbours[k]);
      }
      own_starts.push_back(size_of(own_neighbours));
    }
    idx_t count = interior_groups;
    std::vector<idx_t> weights(sizes.begin(), sizes.begin() + count);
    std::vector<idx_t> result(count);
    std::vector<idx_t> inverse(count);
    if (METIS_NodeND(&count, own_starts.data(), own_neighbours.data(), weights.data(), nullptr,
                     result.data(), inverse.data()) != METIS_OK)
      return minimum_degree();
    return {result.begin(), result.end()};
  }

  /// Approximate minimum degree, with the interface last.
  std::vector<Index> minimum_degree() const {
    std::vector<Index> stages(sizes.size(), interior_groups > 0 ? 1 : 0);
    std::fill_n(stages.begin(), interior_groups, 0);
    std::vector<Index> result(sizes.size());
    std::iota(result.begin(), result.end(), 0);
    if (!neighbours.empty() && camd_order(size_of(sizes), starts.data(), neighbours.data(),
                                          result.data(), nullptr, nullptr, stages.data()) < 0) {
      throw std::bad_alloc();
    }
    std::erase_if(result, [&](Index group) { return group >= interior_groups; });
    return result;
  }

  std::vector<Index> group_of, firsts, sizes;
  Index interior_groups = 0;
  std::vector<Index> starts{0}, neighbours;
};

/// A front, whose pivots and border are lists of groups.
struct Node {
  std::vector<Index> pivots, border, children;
  Index pivot_size = 0;
  Index border_size = 0;
};

/// Merging stores a few explicit zeros, which costs less than handling many tiny fronts.
bool should_merge(const Node& child, const Node& parent) {
  const double zeros =
      2.0 * child.pivot_size * (parent.pivot_size + parent.border_size - child.border_size);
  return zeros <= 120 ||
         zeros <= 0.05 * child.pivot_size * (child.pivot_size + 2.0 * child.border_size);
}

/// Symbolic elimination. The result is by step, with empty nodes for those that were merged, and
/// then the interface.
std::vector<Node> eliminate(const Graph& graph) {
  const std::vector<Index> order = graph.order();
  const Index steps = size_of(order);
  std::vector<Index> step_of(graph.sizes.size(), steps);
  for (Index step = 0; step < steps; ++step) step_of[order[step]] = step;
  std::vector<Node> nodes(steps + 1);
  std::vector<Index> seen_at(graph.sizes.size(), none);
  for (Index step = 0; step < steps; ++step) {
    Node& node = nodes[step];
    const Index group = order[step];
    Index parent = steps;
    const auto reach = [&](Index other) {
      if (step_of[other] <= step || std::exchange(seen_at[other], step) == step) return;
      node.border.push_back(other);
      node.border_size += graph.sizes[other];
      parent = std::min(parent, step_of[other]);
    };
    for (Index k = graph.starts[group]; k < graph.starts[group + 1]; ++k)
      reach(graph.neighbours[k]);
    for (const Index child : node.children) std::ranges::for_each(nodes[child].border, reach);
    node.pivot_size = graph.sizes[group];

    std::vector<Index> children = std::exchange(node.children, {});
    std::ranges::sort(children, {},
                      [&](Index child) { return std::pair(-nodes[child].border_size, child); });
    for (const Index number : children) {
      if (!should_merge(nodes[number], node)) {
        node.children.push_back(number);
        continue;
      }
      const Node child = std::exchange(nodes[number], {});
      node.pivots.insert(node.pivots.end(), child.pivots.begin(), child.pivots.end());
      node.children.insert(node.children.end(), child.children.begin(), child.children.end());
      node.pivot_size += child.pivot_size;
    }
    node.pivots.push_back(group);
    nodes[parent].children.push_back(step);
  }
  for (Index group = graph.interior_groups; group < size_of(graph.sizes); ++group)
    nodes.back().pivots.push_back(group);
  return nodes;
}

std::vector<Index> children_first(const std::vector<Node>& nodes) {
  std::vector<Index> order;
  for (std::vector<Index> waiting{size_of(nodes) - 1}; !waiting.empty();) {
    const Node& node = nodes[order.emplace_back(waiting.back())];
    waiting.pop_back();
    waiting.insert(waiting.end(), node.children.begin(), node.children.end());
  }
  std::ranges::reverse(order);
  return order;
}

/// An entry belongs to the front that eliminates the earlier of its row and column.
void assign_entries(const LinearSystem& system, const Partition& partition,
                    std::span<const Index> place_of, FrontTree& tree) {
  std::vector<Index> front_of;
  for (Index front = 0; front < size_of(tree.fronts); ++front)
    front_of.insert(front_of.end(), tree.fronts[front].pivots, front);
  std::vector<Index> column_places(system.column_ids.size());
  for (Index column = 0; column < size_of(column_places); ++column) {
    column_places[column] =
        partition.number_of(column) == none ? none : place_of[partition.number_of(column)];
  }
  const auto each_entry = [&](const auto& visit) {
    Index source = 0;
    for (Index row = 0; row < system.rows(); ++row) {
      for (const auto end = static_cast<Index>(system.row_starts[row + 1]); source < end;
           ++source) {
        if (const Index column = column_places[system.columns[source]]; column != none)
          visit(source, column_places[row], column);
      }
    }
    for (const auto& [row, column] : partition.received())
      visit(source++, place_of[row], place_of[column]);
  };
  std::vector<std::size_t> next(tree.fronts.size() + 1);
  each_entry([&](Index /*source*/, Index row, Index column) {
    ++next[front_of[std::min(row, column)] + 1];
  });
  std::partial_sum(next.begin(), next.end(), next.begin());
  tree.entries.resize(next.back());

  // First each entry holds its pivot's number, and which of row and column that is; the other's
  // place waits in `others` until the front's numbering is at hand.
  std::vector<Index> others(tree.entries.size());
  each_entry([&](Index source, Index row, Index column) {
    const Index pivot = std::min(row, column);
    const std::size_t at = next[front_of[pivot]]++;
    tree.entries[at] = {source,
                        static_cast<std::uint16_t>(pivot - tree.fronts[front_of[pivot]].first),
                        static_cast<std::uint16_t>(pivot == row)};
    others[at] = std::max(row, column);
  });
  std::vector<std::uint16_t> local(front_of.size());
  std::size_t at = 0;
  for (std::size_t number = 0; number < tree.fronts.size(); ++number) {
    FrontTree::Front& front = tree.fronts[number];
    std::uint16_t count = 0;
    for (Index i = 0; i < front.pivots; ++i) local[front.first + i] = count++;
    for (const Index place : front.border) local[place] = count++;
    for (front.end_of_entries = next[number]; at < front.end_of_entries; ++at) {
      FrontTree::Entry& entry = tree.entries[at];
      const std::uint16_t other = local[others[at]];
      entry = entry.column != 0 ? FrontTree::Entry{entry.source, entry.row, other}
                                : FrontTree::Entry{entry.source, other, entry.row};
    }
  }
}

}  // namespace

FrontTree::FrontTree(const LinearSystem& system, const Partition& partition) {
  const Graph graph(system, partition);
  const std::vector<Node> nodes = eliminate(graph);
  const std::vector<Index> order = children_first(nodes);
  const auto each_member = [&](const std::vector<Index>& groups, const auto& visit) {
    for (const Index group : groups) {
      for (Index i = 0; i < graph.sizes[group]; ++i) visit(graph.firsts[group] + i);
    }
  };
  std::vector<Index> place_of(partition.size(), none);
  for (const Index number : order) {
    const Index first = size_of(is_constraint);
    for (const bool constraint : {false, true}) {
      each_member(nodes[number].pivots, [&](Index unknown) {
        if (partition.is_constraint(unknown) != constraint) return;
        place_of[unknown] = size_of(is_constraint);
        is_constraint.push_back(constraint ? 1 : 0);
      });
    }
    fronts.push_back({first, size_of(is_constraint) - first, size_of(nodes[number].children)});
  }
  bool fits = true;
  for (std::size_t i = 0; i < order.size(); ++i) {
    Front& front = fronts[i];
    front.border.reserve(nodes[order[i]].border_size);
    each_member(nodes[order[i]].border,
                [&](Index unknown) { front.border.push_back(place_of[unknown]); });
    std::ranges::sort(front.border);
    factor_size += front.pivots * (front.pivots + 2 * front.border.size());
    fits = fits && front.pivots + front.border.size() <= std::numeric_limits<std::uint16_t>::max();
  }
  for (Index row = 0; row < system.rows(); ++row)
    place_of_row.push_back(place_of[partition.number_of(row)]);
  if (fits) assign_entries(system, partition, place_of, *this);
}

}  // namespace runnel::direct
