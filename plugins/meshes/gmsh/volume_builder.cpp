#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "cell_builder.hpp"
#include "runnel/error.hpp"
#include "runnel/toolkit/face_geometry.hpp"

namespace runnel::msh {
namespace {

using Corners = std::vector<int>;

/// A kind of element, in Gmsh's numbering.
struct Solid {
  int corners;
  std::vector<int> gmsh_types;  ///< Those of order 1 and 2.
  std::vector<Corners> faces;   ///< The corners of each, in cyclic order.
};

const std::array<Solid, 4> solids{
    {{4, {4, 11}, {{0, 1, 2}, {0, 1, 3}, {0, 2, 3}, {1, 2, 3}}},
     {5, {7, 14, 19}, {{0, 1, 2, 3}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}},
     {6, {6, 13, 18}, {{0, 1, 2}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}},
     {8,
      {5, 12, 17},
      {{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}}}};

class VolumeBuilder : public CellBuilder {
 public:
  using CellBuilder::CellBuilder;

  void build() override {
    const bool keeps_hexahedra =
        std::ranges::all_of(listing().blocks, [&](const Listing::Block& block) {
          return block.dimension < 3 || solid_of(block).corners == 8;
        });
    for (const Listing::Block& block : listing().blocks) {
      if (block.dimension < 3) continue;
      block_ = &block;
      solid_ = &solid_of(block);
      const std::size_t size = block.local.size() / 3;
      for (std::size_t k = 0; k < block.elements.size(); ++k) {
        tags_ = std::span(block.nodes).subspan(k * size, size);
        add_element(block.elements[k], tags_.first(solid_->corners),
                    [&] { keeps_hexahedra ? add_hexahedron() : add_tetrahedra(); });
      }
    }
    list_faces();
  }

  std::vector<Face> faces_with(std::span<const std::size_t> corners) const override {
    std::vector<Face> faces;
    for (; !corners.empty(); corners = corners.subspan(4)) {
      std::vector<Index> nodes;
      for (const std::size_t tag : corners.first(4)) nodes.push_back(known_corner(tag));
      nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
      if (nodes.size() < 3 || std::ranges::count(nodes, none) > 0) continue;
      std::rotate(nodes.begin(), std::ranges::min_element(nodes), nodes.end());
      if (mesh.cells.shapes[0] == CellShape::hexahedron) {
        add_face_with(nodes, faces);
      } else {
        for (std::size_t k = 1; k + 1 < nodes.size(); ++k)
          add_face_with({nodes[0], nodes[k], nodes[k + 1]}, faces);
      }
    }
    return faces;
  }

 private:
  /// A face, keyed by its lowest-numbered corner and that corner's two neighbours, the lower first.
  struct Listed {
    std::array<Index, 3> key;
    bool turns_up;  ///< Whether, seen from outside, the lesser neighbour comes next.
    Face face;
  };

  const Solid& solid_of(const Listing::Block& block) const {
    for (const Solid& solid : solids) {
      if (std::ranges::count(solid.gmsh_types, block.type) > 0) return solid;
    }
    refuse_type(block);
  }

  Vec corner_position(int number) const { return position(tags_[number]); }

  /// The element's node in the middle of these corners, if it has one there.
  std::optional<Vec> given_middle(const Corners& corners) const {
    const auto local = [&](std::size_t node) {
      return Vec{block_->local[3 * node], block_->local[3 * node + 1], block_->local[3 * node + 2]};
    };
    Vec middle;
    for (const int number : corners) middle += local(number) / size_of(corners);
    for (std::size_t node = solid_->corners; node < tags_.size(); ++node) {
      if (norm(local(node) - middle) < 1e-9) return position(tags_[node]);
    }
    return {};
  }

  /// From the mean of these corners to the middle of the edge, the face or the hexahedron that they
  /// span. A face's corners must be in cyclic order. Where the element has no node there, the
  /// bulges of the part's own borders are blended.
  Vec bulge(const Corners& corners) const {
    Vec mean;
    for (const int number : corners) mean += corner_position(number) / size_of(corners);
    if (const auto given = given_middle(corners)) return *given - mean;
    Vec sum;
    for (std::size_t k = 0; corners.size() == 4 && k < 4; ++k)
      sum += bulge({corners[k], corners[(k + 1) % 4]}) / 2;
    if (corners.size() < 8) return sum;
    for (const Corners& face : solid_->faces) sum += bulge(face) / 2;
    for (const auto& edge : reference_cell(CellShape::hexahedron).edges)
      sum -= bulge({edge[0], edge[1]}) / 4;
    return sum;
  }

  /// The corners of the smallest part of the element that holds these two: an edge, a face or all.
  Corners part_holding(int one, int other) const {
    for (const Corners& face : solid_->faces) {
      const auto first = std::ranges::find(face, one);
      const auto second = std::ranges::find(face, other);
      if (first != face.end() && second != face.end())
        return face.size() == 4 && std::abs(first - second) == 2 ? face : Corners{one, other};
    }
    return {0, 1, 2, 3, 4, 5, 6, 7};
  }

  /// The node that is named by two corners: the middle of an edge or a diagonal, or with `whole`,
  /// the centre of the part that the diagonal crosses.
  Index node_between(int one, int other, bool whole) {
    const auto [low, high] = std::minmax({corner(tags_[one]), corner(tags_[other])});
    const auto [entry, is_new] = middles_.try_emplace(std::uint64_t{1} * low << 32U | high);
    if (!is_new) return entry->second;
    const Corners part = part_holding(one, other);
    const Corners ends = whole ? part : Corners{one, other};
    Vec place = bulge(part);
    for (const int number : ends) place += corner_position(number) / size_of(ends);
    return entry->second = add_node(place);
  }

  double handedness(int origin, int x, int y, int z) const {
    const auto from_origin = [&](int number) {
      return corner_position(number) - corner_position(origin);
    };
    return dot(from_origin(x), cross(from_origin(y), from_origin(z)));
  }

  void add_hexahedron() {
    const ReferenceCell& cube = reference_cell(CellShape::hexahedron);
    const int flip = handedness(0, 1, 3, 4) + handedness(6, 5, 7, 2) < 0 ? 4 : 0;
    std::vector<Index> nodes(8);
    for (int i = 0; i < 8; ++i) nodes[i] = corner(tags_[i ^ flip]);
    for (std::size_t i = 8; i < cube.nodes.size(); ++i) {
      // A part is named by its least corner, and the corner opposite that.
      int least = none;
      for (int k = 0; k < 8; ++k) {
        if ((cube.corners_of_node[i] >> k & 1U) != 0 && (least == none || nodes[k] < nodes[least]))
          least = k;
      }
      const auto opposite =
          static_cast<int>(std::ranges::find(cube.nodes, 2 * cube.nodes[i] - cube.nodes[least]) -
                           cube.nodes.begin());
      nodes.push_back(node_between(least ^ flip, opposite ^ flip, true));
    }
    mesh.cells.add(cube.shape, nodes);
  }

  /// Joins the element's least corner to each face that does not have it, and cuts each face from
  /// its own least corner. So neighbours cut the face between them alike.
  void add_tetrahedra() {
    const auto node_of = [&](int number) { return corner(tags_[number]); };
    int apex = 0;
    for (int number = 0; number < solid_->corners; ++number) {
      const Index node = node_of(number);
      if (node < node_of(apex)) apex = number;
    }
    for (Corners face : solid_->faces) {
      if (std::ranges::count(face, apex) > 0) continue;
      std::rotate(face.begin(), std::ranges::min_element(face, {}, node_of), face.end());
      for (std::size_t k = 1; k + 1 < face.size(); ++k) {
        std::array corners{apex, face[0], face[k], face[k + 1]};
        if (handedness(corners[0], corners[1], corners[2], corners[3]) < 0)
          std::swap(corners[1], corners[2]);
        std::vector<Index> nodes(4);
        std::ranges::transform(corners, nodes.begin(), node_of);
        for (const auto& edge : reference_cell(CellShape::tetrahedron).edges)
          nodes.push_back(node_between(corners[edge[0]], corners[edge[1]], false));
        mesh.cells.add(CellShape::tetrahedron, nodes);
      }
    }
  }

  static Listed listed(std::span<const Index> corners, Face face) {
    const std::size_t least = std::ranges::min_element(corners) - corners.begin();
    const Index next = corners[(least + 1) % corners.size()];
    const Index last = corners[(least + corners.size() - 1) % corners.size()];
    return {{corners[least], std::min(next, last), std::max(next, last)}, next < last, face};
  }

  void list_faces() {
    for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
      for (int side = 0; side < side_count(mesh.cells.shapes[cell]); ++side) {
        const FaceNodes nodes = nodes_of(mesh.cells, {cell, side});
        faces_.push_back(
            listed(std::span(nodes.items).first(corner_count(nodes.shape)), {cell, side}));
      }
    }
    const auto order = [](const Listed& face) { return std::pair(face.key, face.turns_up); };
    std::ranges::sort(faces_, {}, order);
    if (const auto twice = std::ranges::adjacent_find(faces_, {}, order); twice != faces_.end())
      refuse("has cells that overlap, at " + to_text(mesh.positions[twice->key[0]]) + '.');
  }

  void add_face_with(const std::vector<Index>& corners, std::vector<Face>& faces) const {
    const Listed wanted = listed(corners, {});
    const auto first = std::ranges::lower_bound(faces_, wanted.key, {}, &Listed::key);
    if (first == faces_.end() || first->key != wanted.key) return;
    const bool takes_second =
        wanted.turns_up && first + 1 != faces_.end() && first[1].key == wanted.key;
    faces.push_back(first[takes_second ? 1 : 0].face);
  }

  // The element that is being added.
  const Listing::Block* block_ = nullptr;
  const Solid* solid_ = nullptr;
  std::span<const std::size_t> tags_;

  std::unordered_map<std::uint64_t, Index> middles_;  ///< By the two corners that name them.
  std::vector<Listed> faces_;                         ///< Sorted.
};

}  // namespace

std::unique_ptr<CellBuilder> make_volume_builder(const Listing& listing, const Setting& file) {
  return std::make_unique<VolumeBuilder>(listing, file);
}

}  // namespace runnel::msh
