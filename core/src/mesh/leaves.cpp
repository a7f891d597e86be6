#include "mesh/leaves.hpp"

namespace runnel {

LeafMap::LeafMap(CellShape shape, const Leaf& leaf) {
  for (int split = leaf.level - 1; split >= 0; --split) {
    const auto child = leaf.path >> static_cast<unsigned>(2 * split);
    scale /= 2;
    origin += scale * Vec{static_cast<double>(child & 1U), static_cast<double>(child >> 1U & 1U)};
    if (shape == CellShape::triangle && (child & 3U) == 3) scale = -scale;
  }
}

std::vector<Leaf> root_leaves(Index trees, const Communicator& ranks) {
  std::vector<Leaf> leaves;
  for (Index tree = 0; tree < trees; ++tree) {
    if (GlobalIndex{tree} * ranks.size() / trees == ranks.rank()) leaves.push_back({tree});
  }
  return leaves;
}

std::vector<Leaf> split_all(std::span<const Leaf> leaves, const Communicator& ranks) {
  constexpr GlobalIndex children = 4;
  const GlobalIndex total = children * ranks.total(size_of(leaves));
  GlobalIndex number = children * ranks.total_before(size_of(leaves));
  std::vector<std::vector<Leaf>> outgoing(ranks.size());
  for (const Leaf& leaf : leaves) {
    for (int child = 0; child < children; ++child) {
      outgoing[number++ * ranks.size() / total].push_back(leaf.child(child));
    }
  }
  return joined(ranks.exchange(std::move(outgoing)));
}

}  // namespace runnel
