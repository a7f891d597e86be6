#pragma once

// The steps that quadtrees and octrees share. p4est gives both the same names, through macros. So
// each source includes its own headers of p4est, and then this.

#ifdef P4_TO_P8
#define TREE_NAMESPACE octrees
#else
#define TREE_NAMESPACE quadtrees
#endif

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <numeric>
#include <span>
#include <vector>

#include "runnel/communicator.hpp"
#include "runnel/forest.hpp"

namespace runnel::TREE_NAMESPACE {

using ConnectivityPointer =
    std::unique_ptr<p4est_connectivity_t, decltype(&p4est_connectivity_destroy)>;

/// p4est numbers corners by their bits, z y x. This is its number for each of ours.
inline constexpr std::array<int, 8> bit_corner{0, 1, 3, 2, 4, 5, 7, 6};

/// For each distinct number, the places that have it.
inline std::map<Index, std::vector<Index>> places_by_number(std::span<const Index> numbers,
                                                            int divisor = 1) {
  std::map<Index, std::vector<Index>> places;
  for (Index place = 0; place < size_of(numbers); ++place)
    places[numbers[place] / divisor].push_back(place);
  return places;
}

inline void set_corners(const std::map<Index, std::vector<Index>>& corners,
                        p4est_connectivity_t& trees) {
  Index corner = 0;
  Index entry = 0;
  for (const auto& [node, slots] : corners) {
    trees.ctt_offset[corner] = entry;
    for (const Index slot : slots) {
      const Index tree = slot / P4EST_CHILDREN;
      const int own = bit_corner[slot % P4EST_CHILDREN];
      trees.tree_to_corner[P4EST_CHILDREN * tree + own] = corner;
      trees.corner_to_tree[entry] = tree;
      trees.corner_to_corner[entry++] = static_cast<std::int8_t>(own);
    }
    ++corner;
  }
}

inline Mark& mark_of(p4est_quadrant_t* quadrant) {
  return *static_cast<Mark*>(quadrant->p.user_data);
}

inline void unmark(p4est_t* /*forest*/, p4est_topidx_t /*tree*/, p4est_quadrant_t* quadrant) {
  mark_of(quadrant) = Mark::keep;
}

inline int wants_split(p4est_t* /*forest*/, p4est_topidx_t /*tree*/, p4est_quadrant_t* quadrant) {
  return mark_of(quadrant) == Mark::refine ? 1 : 0;
}

inline int want_merge(p4est_t* /*forest*/, p4est_topidx_t /*tree*/, p4est_quadrant_t** family) {
  return std::all_of(family, family + P4EST_CHILDREN,
                     [](p4est_quadrant_t* one) { return mark_of(one) == Mark::coarsen; })
             ? 1
             : 0;
}

inline p4est_t* build(p4est_connectivity_t& trees, std::span<const Leaf> leaves,
                      std::span<const Mark> marks, const Communicator& ranks) {
  std::vector<p4est_qcoord_t> quadrants;
  std::vector<double> counts(trees.num_trees + 1);
  for (const Leaf& leaf : leaves) {
    p4est_quadrant_t quadrant;
    p4est_quadrant_set_morton(&quadrant, leaf.level, leaf.path);
    quadrants.insert(quadrants.end(), {quadrant.x, quadrant.y});
#ifdef P4_TO_P8
    quadrants.push_back(quadrant.z);
#endif
    quadrants.push_back(leaf.level);
    ++counts[leaf.tree + 1];
  }
  ranks.sum(counts);
  std::partial_sum(counts.begin(), counts.end(), counts.begin());
  const std::vector<p4est_gloidx_t> before_tree(counts.begin(), counts.end());
  auto before_rank =
      joined(ranks.share(std::vector<p4est_gloidx_t>{ranks.total_before(size_of(leaves))}));
  before_rank.push_back(before_tree.back());

  sc_array_t quadrant_view;
  sc_array_t mark_view;
  sc_array_init_data(&quadrant_view, quadrants.data(), sizeof(p4est_qcoord_t), quadrants.size());
  sc_array_init_data(&mark_view, const_cast<Mark*>(marks.data()), sizeof(Mark), marks.size());
  return p4est_inflate(MPI_Comm_f2c(ranks.handle()), &trees, before_rank.data(), before_tree.data(),
                       &quadrant_view, &mark_view, nullptr);
}

/// Does what `Forest::adapt` says.
inline std::vector<Leaf> adapt_trees(p4est_connectivity_t& trees, std::span<const Leaf> leaves,
                                     std::span<const Mark> marks, const Communicator& ranks) {
  const std::unique_ptr<p4est_t, decltype(&p4est_destroy)> forest(
      build(trees, leaves, marks, ranks), &p4est_destroy);
  // Siblings must be on one rank to be merged.
  p4est_partition(forest.get(), 1, nullptr);
  p4est_coarsen(forest.get(), 0, want_merge, unmark);
  p4est_refine(forest.get(), 0, wants_split, unmark);
  p4est_balance(forest.get(), P4EST_CONNECT_FULL, unmark);
  p4est_partition(forest.get(), 0, nullptr);

  std::vector<Leaf> result;
  for (Index tree = forest->first_local_tree; tree <= forest->last_local_tree; ++tree) {
    sc_array_t* quadrants = &p4est_tree_array_index(forest->trees, tree)->quadrants;
    for (std::size_t i = 0; i < quadrants->elem_count; ++i) {
      const p4est_quadrant_t* quadrant = p4est_quadrant_array_index(quadrants, i);
      result.push_back(
          {tree, quadrant->level, p4est_quadrant_linear_id(quadrant, quadrant->level)});
    }
  }
  return result;
}

}  // namespace runnel::TREE_NAMESPACE
