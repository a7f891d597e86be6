// A box whose cells are each turned at random.

#include <bit>
#include <memory>
#include <random>
#include <vector>

#include "runnel/plugin.hpp"
#include "runnel/reference_cell.hpp"

namespace {

using namespace runnel;

class TurnedBox : public Mesh {
 public:
  TurnedBox(const Setting& settings, Context& context)
      : box_(context.create<Mesh>(settings["box"])), seed_(settings["seed"].integer()) {}

  CoarseMesh generate() const override {
    const CoarseMesh box = box_->generate();
    CoarseMesh mesh = box;
    const ReferenceCell& cell = reference_cell(box.cells.shapes[0]);
    std::mt19937 engine(seed_);
    std::vector<const ReferenceCell::Symmetry*> turns;
    while (size_of(turns) < box.cells.size()) {
      const auto& symmetry = cell.symmetries[engine() % cell.symmetries.size()];
      if (symmetry.is_reflection) continue;
      const Index number = size_of(turns);
      for (int i = 0; i < size_of(cell.nodes); ++i)
        mesh.cells.nodes[box.cells.starts[number] + symmetry.nodes[i]] = box.cells[number][i];
      turns.push_back(&symmetry);
    }
    for (Boundary& boundary : mesh.boundaries) {
      for (Face& face : boundary.faces)
        face.side = std::countr_zero(
            cell.sides_at(turns[face.cell]->map(cell.sides[face.side].map({0.25, 0.25}))));
    }
    return mesh;
  }

 private:
  std::unique_ptr<Mesh> box_;
  int seed_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<TurnedBox>(
      "turned_box", "For tests.",
      {Parameter::component("box", "meshes", "."), Parameter::integer("seed", ".")}, {"3d"});
}
