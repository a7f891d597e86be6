#include <deque>
#include <numeric>

#include "runnel/mapped_mesh.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/anchored_update.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace {

using namespace runnel;

class MacroElement : public AnchoredUpdate {
 public:
  MacroElement(const Setting& settings, const Context& context)
      : mesh_(dynamic_cast<const MacroMesh*>(&context.mesh())),
        mapped_(dynamic_cast<const MappedMesh*>(&context.mesh())),
        cells_(context.coarse_mesh().cells) {
    if (mapped_ != nullptr) return;
    if (mesh_ == nullptr)
      settings.fail("this mesh has no macro blocks. The elastic node update works on any mesh.");
    for (const MacroBlock& block : mesh_->blocks()) rules_.emplace_back(block);
    require_agreement(settings, context, [&](Index cell) { return mesh_->block_of(cell); });
  }

  std::vector<Index> attach(std::span<const CellPoint> origins) override {
    if (mapped_ == nullptr) return AnchoredUpdate::attach(origins);
    origins_.assign(origins.begin(), origins.end());
    std::vector<Index> moved(mapped_->moves() ? origins.size() : 0);
    std::iota(moved.begin(), moved.end(), 0);
    return moved;
  }

  void place(const Instant& instant, std::span<const Index> nodes,
             std::span<Vec> positions) override {
    if (mapped_ == nullptr) return AnchoredUpdate::place(instant, nodes, positions);
    for (const Index node : nodes) positions[node] = mapped_->position(origins_[node], instant);
  }

  void add_sensitivities(const Instant& instant, Index node,
                         std::vector<Sensitivity>& sensitivities) override {
    if (mapped_ == nullptr) AnchoredUpdate::add_sensitivities(instant, node, sensitivities);
  }

 private:
  const AlgebraicRule* describe(const CellPoint& origin,
                                std::vector<double>& reference) const override {
    const ShapeFunctions basis(cells_.shapes[origin.cell], Space::quadratic, origin.local);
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
  const MappedMesh* mapped_;
  const Cells& cells_;
  std::deque<TransfiniteRule> rules_;
  std::vector<CellPoint> origins_;  ///< For a mapped mesh.
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<MacroElement>("macro_element",
                             "Places every node by the transfinite map of its block, from the four "
                             "curves around it; or by the mesh's own formula, as for a tube.",
                             {}, {"plane 3d"});
}
