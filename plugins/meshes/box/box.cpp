#include <algorithm>
#include <array>
#include <vector>

#include "../structured/extrusion.hpp"
#include "../structured/graded_blocks.hpp"
#include "runnel/plugin.hpp"

namespace {

using namespace runnel;

/// Cuts each hexahedron into Kuhn's six tetrahedra: one for each path along three edges from its
/// first corner to the opposite one. The cuts of neighbours match, across periodic boundaries too.
CoarseMesh as_tetrahedra(const CoarseMesh& box) {
  const ReferenceCell& cube = reference_cell(CellShape::hexahedron);
  const ReferenceCell& tetrahedron = reference_cell(CellShape::tetrahedron);
  std::vector<AffineMap> parts;
  std::array<int, 3> order{0, 1, 2};
  do {
    const auto axes = AffineMap().axes;
    AffineMap& map = parts.emplace_back(
        AffineMap{{}, {axes[order[0]], axes[order[0]] + axes[order[1]], {1, 1, 1}}});
    if (map.determinant() < 0) std::swap(map.axes[0], map.axes[1]);
  } while (std::ranges::next_permutation(order).found);

  CoarseMesh mesh{3, box.positions, {}, {}, {}, {}};
  std::vector<Index> nodes;
  for (Index cell = 0; cell < box.cells.size(); ++cell) {
    for (const AffineMap& part : parts) {
      nodes.clear();
      for (const Vec local : tetrahedron.nodes)
        nodes.push_back(
            box.cells[cell][std::ranges::find(cube.nodes, part(local)) - cube.nodes.begin()]);
      mesh.cells.add(tetrahedron.shape, nodes);
    }
  }
  for (const Boundary& whole : box.boundaries) {
    Boundary& boundary = mesh.boundaries.emplace_back(Boundary{whole.name});
    for (const Face face : whole.faces) {
      for (int k = 0; k < 4 * size_of(parts); ++k) {
        const Vec inside = parts[k / 4](tetrahedron.sides[k % 4].map({0.25, 0.25}));
        if (cube.sides_at(inside) == 1U << face.side)
          boundary.faces.push_back({face.cell * size_of(parts) + k / 4, k % 4});
      }
    }
  }
  return mesh;
}

class Box : public Mesh {
 public:
  explicit Box(const Setting& settings)
      : low_(settings["origin"].point()),
        size_(settings["size"].point()),
        is_cut_(settings["shape"].text() == "tetrahedra") {
    const Setting& cells = settings["cells"];
    GradedBlocks::limit_cells(
        cells, cells[0].number() * cells[1].number() * cells[2].number() * (is_cut_ ? 6 : 1));
    for (int axis = 0; axis < 3; ++axis)
      lines_[axis] = GradedBlocks::graded_lines(cells[axis].integer(), settings["grading"][axis]);
  }

  CoarseMesh generate() const override {
    GradedBlocks square;
    square.add_block({{{0, 0}, {1, 0}, {1, 1}, {0, 1}}}, {0, 1, 2, 3}, {lines_[0], lines_[1]},
                     {"bottom", "right", "top", "left"});
    const CoarseMesh mesh = extrude(
        square.generate(), size_of(lines_[2]) / 2, {"back", "front"}, [&](Index cell, Vec local) {
          Vec position = low_;
          for (int axis = 0; axis < 3; ++axis) {
            const int count = size_of(lines_[axis]) / 2;
            position[axis] +=
                size_[axis] * lines_[axis][2 * (cell % count) + static_cast<int>(2 * local[axis])];
            cell /= count;
          }
          return position;
        });
    return is_cut_ ? as_tetrahedra(mesh) : mesh;
  }

 private:
  Vec low_;
  Vec size_;
  bool is_cut_;
  std::array<std::vector<double>, 3> lines_;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<Box>("box",
                    "A box of hexahedra or tetrahedra. Boundaries: left and right along x, bottom "
                    "and top along y, back and front along z.",
                    {Parameter::number("size", "Its extent along each axis.")
                         .above(0)
                         .vector()
                         .by_default("[1, 1, 1]"),
                     Parameter::integer("cells", "Cells along each axis.").at_least(1).vector(),
                     Parameter::number("origin", "The corner with the least coordinates.")
                         .vector()
                         .by_default("[0, 0, 0]"),
                     Parameter::function(
                         "grading", "s",
                         "Along each axis: the last cell's size over the first's, or an expression "
                         "that maps s from [0, 1] onto [0, 1] to place the cells' sides.")
                         .vector()
                         .by_default("[1, 1, 1]"),
                     Parameter::choice("shape", {"hexahedra", "tetrahedra"},
                                       "With tetrahedra, each cell is cut into six.")
                         .by_default(R"("hexahedra")")},
                    {"3d"});
}
