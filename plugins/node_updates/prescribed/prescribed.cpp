#include <numeric>
#include <span>
#include <vector>

#include "runnel/node_update.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

class Prescribed : public NodeUpdate {
 public:
  Prescribed(const Setting& settings, const Context& context)
      : context_(context), displacement_(settings["displacement"].functions()) {}

  std::vector<Index> attach(std::span<const CellPoint> origins) override {
    made_at_.clear();
    for (const CellPoint& origin : origins) made_at_.push_back(context_.start_position(origin));
    std::vector<Index> all(origins.size());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  void place(const Instant& instant, std::span<const Index> nodes,
             std::span<Vec> positions) override {
    for (const Index node : nodes)
      positions[node] = made_at_[node] + evaluate(displacement_, {made_at_[node], instant.time});
  }

 private:
  const Context& context_;
  std::vector<Function> displacement_;
  std::vector<Vec> made_at_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Prescribed>(
      "prescribed",
      "Moves every node by expressions. A wall moves as its nodes do, along itself too.",
      {Parameter::function("displacement", "x y t",
                           "Of the node that is at (x, y, z) in the mesh as it was made.")
           .vector()},
      Registry::anywhere);
}
