#include "runnel/plugin.hpp"
#include "runnel/toolkit/anchored_update.hpp"
#include "runnel/toolkit/shape_functions.hpp"

namespace {

using namespace runnel;

class Algebraic : public AnchoredUpdate {
 public:
  Algebraic(const Setting& settings, const Context& context)
      : mesh_(dynamic_cast<const AlgebraicMesh*>(&context.mesh())),
        cells_(context.coarse_mesh().cells) {
    if (mesh_ == nullptr) return;
    require_agreement(settings, context, [&](Index cell) { return mesh_->rule_of(cell); });
  }

 private:
  const AlgebraicRule* describe(const CellPoint& origin,
                                std::vector<double>& reference) const override {
    const int id = mesh_ != nullptr ? mesh_->rule_of(origin.cell) : none;
    if (id == none) return nullptr;
    // Interpolating in the coarse cell equals interpolating from parent to child, level by level.
    const ShapeFunctions basis(cells_.shapes[origin.cell], Space::quadratic, origin.local);
    reference.clear();
    bool is_new = true;
    for (int node = 0; node < basis.size; ++node) {
      if (basis.values[node] == 0) continue;
      is_new = is_new && basis.values[node] != 1;
      const std::vector<double> values = mesh_->reference_values(origin.cell, node);
      reference.resize(values.size());
      for (std::size_t i = 0; i < values.size(); ++i)
        reference[i] += basis.values[node] * values[i];
    }
    if (is_new) mesh_->correct(origin.cell, origin.local, reference);
    return &mesh_->rule(id);
  }

  const AlgebraicMesh* mesh_;
  const Cells& cells_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Algebraic>(
      "algebraic",
      "Places each node by a rule that the mesh gives it. A node with no rule stays put.");
}
