#include <deque>

#include "runnel/plugin.hpp"
#include "runnel/toolkit/anchored_update.hpp"
#include "runnel/toolkit/basis.hpp"

namespace {

using namespace runnel;

class MacroElement : public AnchoredUpdate {
 public:
  MacroElement(const Setting& settings, const Context& context)
      : mesh_(dynamic_cast<const MacroMesh*>(&context.mesh())),
        cells_(context.coarse_mesh().cells) {
    if (mesh_ == nullptr)
      settings.fail("this mesh has no macro blocks. The elastic node update works on any mesh.");
    for (const MacroBlock& block : mesh_->blocks()) rules_.emplace_back(block);
    require_agreement(settings, context, [&](Index cell) { return mesh_->block_of(cell); });
  }

 private:
  const AlgebraicRule* describe(const CellPoint& origin,
                                std::vector<double>& reference) const override {
    const Basis basis(cells_.shapes[origin.cell], Space::quadratic, origin.local);
    // By differences, so that a coordinate that is constant along a side stays exactly so.
    Vec sum;
    int first = none;
    for (int node = 0; node < basis.size; ++node) {
      if (basis.values[node] == 0) continue;
      if (first == none) first = node;
      sum += basis.values[node] * (mesh_->block_coordinates(origin.cell, node) -
                                   mesh_->block_coordinates(origin.cell, first));
    }
    sum += mesh_->block_coordinates(origin.cell, first);
    reference = {sum.x, sum.y};
    return &rules_[mesh_->block_of(origin.cell)];
  }

  const MacroMesh* mesh_;
  const Cells& cells_;
  std::deque<TransfiniteRule> rules_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<MacroElement>(
      "macro_element",
      "Places every node by the transfinite map of its block, from the four curves around it.");
}
