#include <numeric>
#include <runnel/node_update.hpp>
#include <runnel/plugin.hpp>

using namespace runnel;

/// Moves each node by an expression in its start position and the time.
class Prescribed : public NodeUpdate {
 public:
  Prescribed(const Setting& settings, const Context& context)
      : context_(context), displacement_(settings["displacement"].functions()) {}

  /// Called for each new mesh. An origin is a point of a coarse cell.
  std::vector<Index> attach(std::span<const CellPoint> origins) override {
    starts_.clear();
    for (const CellPoint& origin : origins) starts_.push_back(context_.start_position(origin));
    std::vector<Index> moved(origins.size());
    std::iota(moved.begin(), moved.end(), 0);
    return moved;
  }

  void place(const Instant& instant, std::span<const Index> nodes,
             std::span<Vec> positions) override {
    for (const Index node : nodes)
      positions[node] = starts_[node] + evaluate(displacement_, {starts_[node], instant.time});
  }

 private:
  const Context& context_;
  std::vector<Function> displacement_;
  std::vector<Vec> starts_;
};

RUNNEL_PLUGIN(registry) {
  registry.add<Prescribed>(
      "my_plugin", "Moves the nodes by a formula.",
      {Parameter::function("displacement", "x y t", "From the start position.").vector()},
      Registry::anywhere);
}
