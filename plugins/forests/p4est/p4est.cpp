#include <mpi.h>
#include <p4est_bits.h>
#include <p4est_extended.h>
#include <p4est_io.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "runnel/forest.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

// p4est numbers corners in z order, and faces left, right, bottom, top.
constexpr std::array<int, 4> p4est_corner{0, 1, 3, 2};
constexpr std::array<int, 4> p4est_face{2, 1, 3, 0};

using ConnectivityPointer =
    std::unique_ptr<p4est_connectivity_t, decltype(&p4est_connectivity_destroy)>;

ConnectivityPointer convert(const Connectivity& given) {
  std::map<Index, std::vector<Index>> corners;
  for (Index slot = 0; slot < size_of(given.corners); ++slot)
    corners[given.corners[slot]].push_back(slot);
  ConnectivityPointer result(
      p4est_connectivity_new(0, given.tree_count, size_of(corners), size_of(given.corners)),
      &p4est_connectivity_destroy);
  for (Index slot = 0; slot < size_of(given.neighbours); ++slot) {
    const Face own{slot / 4, slot % 4};
    const Face other = given.neighbours[slot].cell == none ? own : given.neighbours[slot];
    // Sides 0 and 1 run as p4est's faces do, 2 and 3 against them; and neighbours' sides are
    // opposed.
    const bool reversed = other != own && own.side / 2 == other.side / 2;
    const Index at = 4 * own.cell + p4est_face[own.side];
    result->tree_to_tree[at] = other.cell;
    result->tree_to_face[at] =
        static_cast<std::int8_t>(p4est_face[other.side] + (reversed ? 4 : 0));
  }
  Index corner = 0;
  Index entry = 0;
  for (const auto& [node, slots] : corners) {
    result->ctt_offset[corner] = entry;
    for (const Index slot : slots) {
      result->tree_to_corner[slot - slot % 4 + p4est_corner[slot % 4]] = corner;
      result->corner_to_tree[entry] = slot / 4;
      result->corner_to_corner[entry++] = static_cast<std::int8_t>(p4est_corner[slot % 4]);
    }
    ++corner;
  }
  return result;
}

Mark& mark_of(p4est_quadrant_t* quadrant) { return *static_cast<Mark*>(quadrant->p.user_data); }

void unmark(p4est_t* /*forest*/, p4est_topidx_t /*tree*/, p4est_quadrant_t* quadrant) {
  mark_of(quadrant) = Mark::keep;
}

int wants_split(p4est_t* /*forest*/, p4est_topidx_t /*tree*/, p4est_quadrant_t* quadrant) {
  return mark_of(quadrant) == Mark::refine ? 1 : 0;
}

int want_merge(p4est_t* /*forest*/, p4est_topidx_t /*tree*/, p4est_quadrant_t** family) {
  return std::all_of(family, family + 4,
                     [](p4est_quadrant_t* one) { return mark_of(one) == Mark::coarsen; })
             ? 1
             : 0;
}

class P4est : public Forest {
 public:
  P4est(const Setting& /*settings*/, const Context& context) : ranks_(context.ranks()) {
    if (p4est_package_id >= 0) return;
    sc_set_log_defaults(nullptr, nullptr, SC_LP_ERROR);
    p4est_init(nullptr, SC_LP_ERROR);
  }

  std::vector<Leaf> adapt(const Connectivity& connectivity, std::span<const Leaf> leaves,
                          std::span<const Mark> marks) override {
    const ConnectivityPointer trees = convert(connectivity);
    const std::unique_ptr<p4est_t, decltype(&p4est_destroy)> forest(build(*trees, leaves, marks),
                                                                    &p4est_destroy);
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

 private:
  p4est_t* build(p4est_connectivity_t& trees, std::span<const Leaf> leaves,
                 std::span<const Mark> marks) const {
    std::vector<p4est_qcoord_t> quadrants;
    std::vector<double> counts(trees.num_trees + 1);
    for (const Leaf& leaf : leaves) {
      p4est_quadrant_t quadrant;
      p4est_quadrant_set_morton(&quadrant, leaf.level, leaf.path);
      quadrants.insert(quadrants.end(), {quadrant.x, quadrant.y, leaf.level});
      ++counts[leaf.tree + 1];
    }
    ranks_.sum(counts);
    std::partial_sum(counts.begin(), counts.end(), counts.begin());
    const std::vector<p4est_gloidx_t> before_tree(counts.begin(), counts.end());
    auto before_rank =
        joined(ranks_.share(std::vector<p4est_gloidx_t>{ranks_.total_before(size_of(leaves))}));
    before_rank.push_back(before_tree.back());

    sc_array_t quadrant_view;
    sc_array_t mark_view;
    sc_array_init_data(&quadrant_view, quadrants.data(), sizeof(p4est_qcoord_t), quadrants.size());
    sc_array_init_data(&mark_view, const_cast<Mark*>(marks.data()), sizeof(Mark), marks.size());
    return p4est_inflate(MPI_Comm_f2c(ranks_.handle()), &trees, before_rank.data(),
                         before_tree.data(), &quadrant_view, &mark_view, nullptr);
  }

  const Communicator& ranks_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<P4est>(
      "p4est",
      "Quadtrees over any mesh of quadrilaterals, balanced and shared evenly among the ranks.");
}
