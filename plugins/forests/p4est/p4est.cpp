#include <mpi.h>
#include <p4est_bits.h>
#include <p4est_extended.h>
#include <p4est_io.h>

#include "adapt.hpp"
#include "octrees.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

using namespace runnel::quadtrees;

/// p4est numbers faces left, right, bottom, top. This is its number for each of our sides.
constexpr std::array<int, 4> p4est_face{2, 1, 3, 0};

ConnectivityPointer convert(const Connectivity& given) {
  const auto corners = places_by_number(given.corners);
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
  set_corners(corners, *result);
  return result;
}

class P4est : public Forest, public OctreeForest {
 public:
  P4est(const Setting& /*settings*/, const Context& context) : ranks_(context.ranks()) {
    if (p4est_package_id >= 0) return;
    sc_set_log_defaults(nullptr, nullptr, SC_LP_ERROR);
    p4est_init(nullptr, SC_LP_ERROR);
  }

  std::vector<Leaf> adapt(const Connectivity& connectivity, std::span<const Leaf> leaves,
                          std::span<const Mark> marks) override {
    return adapt_trees(*convert(connectivity), leaves, marks, ranks_);
  }

  std::vector<Leaf> adapt_octrees(const OctreeConnectivity& connectivity,
                                  std::span<const Leaf> leaves,
                                  std::span<const Mark> marks) override {
    return octrees::adapt(connectivity, leaves, marks, ranks_);
  }

 private:
  const Communicator& ranks_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<P4est>("p4est",
                      "Quadtrees or octrees over any mesh of quadrilaterals or hexahedra, balanced "
                      "and shared evenly among the ranks.",
                      {}, Registry::anywhere);
}
