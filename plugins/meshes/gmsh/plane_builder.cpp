#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "cell_builder.hpp"
#include "runnel/error.hpp"

namespace runnel::msh {
namespace {

struct CellType {
  int gmsh_type;
  CellShape shape;
  std::size_t nodes;
};
constexpr std::array<CellType, 5> cell_types{{{2, CellShape::triangle, 3},
                                              {9, CellShape::triangle, 6},
                                              {3, CellShape::quadrilateral, 4},
                                              {16, CellShape::quadrilateral, 8},
                                              {10, CellShape::quadrilateral, 9}}};

class PlaneBuilder : public CellBuilder {
 public:
  using CellBuilder::CellBuilder;

  void build() override {
    for (const Listing::Block& block : listing().blocks) {
      if (block.dimension != 2) continue;
      const auto* type = std::ranges::find(cell_types, block.type, &CellType::gmsh_type);
      if (type == cell_types.end()) refuse_type(block);
      for (std::size_t k = 0; k < block.elements.size(); ++k) {
        const auto tags = std::span(block.nodes).subspan(k * type->nodes, type->nodes);
        add_element(block.elements[k], tags.first(corner_count(type->shape)), [&] {
          add_cell(type->shape, {tags.begin(), tags.end()});
        });
      }
    }
    if (mesh.cells.size() == 0) {
      refuse(
          "has no triangles or quadrilaterals. Once there is any physical group, Gmsh saves only "
          "those: add a Physical Surface.");
    }
    flatten();
  }

  std::vector<Face> faces_with(std::span<const std::size_t> ends) const override {
    std::vector<Face> faces;
    for (std::size_t at = 0; at < ends.size(); at += 2) {
      const auto found =
          sides_.find(std::minmax({known_corner(ends[at]), known_corner(ends[at + 1])}));
      if (found == sides_.end()) continue;
      const Side& side = found->second;
      const bool runs_back = side.other.cell != none && side.start != known_corner(ends[at]);
      faces.push_back(runs_back ? side.other : side.face);
    }
    return faces;
  }

 private:
  using Ends = std::pair<Index, Index>;
  struct Side {
    Face face;
    Index start;
    Face other{};  ///< If two cells share it.
  };

  void add_cell(CellShape shape, Listing::Tags tags) {
    const int corners = corner_count(shape);
    const bool quadratic = size_of(tags) > corners;
    const auto from_first = [&](int corner) { return position(tags[corner]) - position(tags[0]); };
    if (cross_z(from_first(1), from_first(2)) + cross_z(from_first(2), from_first(corners - 1)) <
        0) {
      std::reverse(tags.begin() + 1, tags.begin() + corners);
      if (quadratic) std::reverse(tags.begin() + corners, tags.begin() + 2L * corners);
    }

    std::vector<Index> nodes(corners);
    for (int i = 0; i < corners; ++i) nodes[i] = corner(tags[i]);
    Vec centre;
    for (int side = 0; side < corners; ++side) {
      const Index start = nodes[side];
      const Index end = nodes[(side + 1) % corners];
      const Vec middle = quadratic ? position(tags[corners + side])
                                   : (mesh.positions[start] + mesh.positions[end]) / 2;
      nodes.push_back(add_side({mesh.cells.size(), side}, start, end, middle));
      centre += mesh.positions[nodes.back()] / 2 - mesh.positions[start] / 4;
    }
    if (shape == CellShape::quadrilateral)
      nodes.push_back(add_node(tags.size() == 9 ? position(tags[8]) : centre));
    mesh.cells.add(shape, nodes);
  }

  /// Returns its middle node.
  Index add_side(Face face, Index start, Index end, Vec middle) {
    const auto [entry, is_new] = sides_.emplace(std::minmax(start, end), Side{face, start});
    if (is_new) return add_node(middle);
    Side& side = entry->second;
    if (side.other.cell != none || side.start == start)
      refuse("has cells that overlap, at " + to_text(middle) + '.');
    side.other = face;
    return mesh.cells.face_nodes(side.face)[2];
  }

  void flatten() {
    const Vec first = mesh.positions[0];
    double size = 0;
    for (const Vec& at : mesh.positions) size = std::max(size, norm(at - first));
    for (Vec& at : mesh.positions) {
      if (std::abs(at.z - first.z) > 1e-9 * size)
        refuse(
            "is not flat: its z varies. Draw it in the x-y plane; or for a 3D case, mesh a volume, "
            "and put that in a Physical Volume.");
      at.z = 0;
    }
  }

  std::map<Ends, Side> sides_;
};

}  // namespace

std::unique_ptr<CellBuilder> make_plane_builder(const Listing& listing, const Setting& file) {
  return std::make_unique<PlaneBuilder>(listing, file);
}

}  // namespace runnel::msh
