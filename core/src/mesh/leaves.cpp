#include "mesh/leaves.hpp"

namespace runnel {

AffineMap leaf_map(CellShape shape, const Leaf& leaf) {
  const ReferenceCell& cell = reference_cell(shape);
  const LeafPaths paths(cell.dimension);
  AffineMap map;
  for (int generations = leaf.level - 1; generations >= 0; --generations)
    map = map.after(cell.children[paths.child_number(leaf, generations)]);
  return map;
}

std::vector<Leaf> root_leaves(Index trees, const Communicator& ranks) {
  std::vector<Leaf> leaves;
  for (Index tree = 0; tree < trees; ++tree) {
    if (GlobalIndex{tree} * ranks.size() / trees == ranks.rank()) leaves.push_back({tree});
  }
  return leaves;
}

std::vector<Leaf> split_all(std::span<const Leaf> leaves, LeafPaths paths,
                            const Communicator& ranks) {
  const GlobalIndex children = paths.child_count();
  const GlobalIndex total = children * ranks.total(size_of(leaves));
  GlobalIndex number = children * ranks.total_before(size_of(leaves));
  std::vector<std::vector<Leaf>> outgoing(ranks.size());
  for (const Leaf& leaf : leaves) {
    for (int child = 0; child < children; ++child) {
      outgoing[number++ * ranks.size() / total].push_back(paths.child(leaf, child));
    }
  }
  return joined(ranks.exchange(std::move(outgoing)));
}

}  // namespace runnel
