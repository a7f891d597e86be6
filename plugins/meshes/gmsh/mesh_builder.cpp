#include "mesh_builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>

#include "runnel/error.hpp"
#include "runnel/toolkit/boundary_faces.hpp"
#include "runnel/toolkit/encoding.hpp"
#include "runnel/toolkit/faces.hpp"
#include "runnel/toolkit/neighbours.hpp"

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

class Builder {
 public:
  Builder(const Listing& listing, const Setting& file) : listing_(listing), file_(file) {
    for (std::size_t i = 0; i < listing.node_tags.size(); ++i) {
      const double* at = &listing.coordinates[3 * i];
      positions_[listing.node_tags[i]] = {at[0], at[1], at[2]};
    }
  }

  CoarseMesh build(bool follow_periodic, const Context& context) {
    if (std::ranges::count(listing_.blocks, 3, &Listing::Block::dimension) > 0) {
      refuse("is a 3D mesh, and Runnel solves in the plane. Mesh a surface, with gmsh -2.");
    }
    for (const Listing::Block& block : listing_.blocks) {
      if (block.dimension == 2) add_block(block);
    }
    if (mesh_.cells.size() == 0) {
      refuse(
          "has no triangles or quadrilaterals. Once there is any physical group, Gmsh saves only "
          "those: add a Physical Surface.");
    }
    flatten();
    for (const Listing::Group& group : listing_.groups) {
      Boundary boundary{decode_text(group.name, file_.text()).utf8, faces_between(group.ends),
                        group.number};
      if (2 * boundary.faces.size() < group.ends.size()) {
        context.warn(fmt::format(
            "{}: {}the curve \"{}\" lies on no side of a cell, and is left out. A hole must be in "
            "its surface's list of "
            "loops, a line inside needs Curve In Surface, and every surface that is meant must be "
            "in a Physical Surface.",
            file_.text(), boundary.faces.empty() ? "" : "part of ", label_of(boundary)));
      }
      if (!boundary.faces.empty()) mesh_.boundaries.push_back(std::move(boundary));
    }
    if (follow_periodic) join_periodic();
    return std::move(mesh_);
  }

 private:
  using Ends = std::pair<Index, Index>;
  struct Side {
    Face face;
    Index start;
    Face other{};  ///< If two cells share it.
  };

  [[noreturn]] void refuse(const std::string& problem) const {
    file_.fail(file_.text() + ' ' + problem);
  }

  Vec position(std::size_t tag) const {
    const auto found = positions_.find(tag);
    if (found == positions_.end() || !std::isfinite(norm(found->second)))
      refuse(fmt::format("has no position for node {}.", tag));
    return found->second;
  }

  Index add_node(Vec at) {
    mesh_.positions.push_back(at);
    return size_of(mesh_.positions) - 1;
  }

  Index known_corner(std::size_t tag) const {
    const auto found = corners_.find(tag);
    return found == corners_.end() ? none : found->second;
  }

  void add_block(const Listing::Block& block) {
    const auto* type = std::ranges::find(cell_types, block.type, &CellType::gmsh_type);
    if (type == cell_types.end()) {
      refuse(fmt::format("has unsupported cells, of the type \"{}\". Mesh it with order 1 or 2.",
                         block.name));
    }
    for (std::size_t at = 0; at < block.nodes.size(); at += type->nodes) {
      add_cell(type->shape, {&block.nodes[at], &block.nodes[at] + type->nodes});
    }
  }

  void add_cell(CellShape shape, Listing::Tags tags) {
    const int corners = corner_count(shape);
    Listing::Tags sorted(tags.begin(), tags.begin() + corners);
    std::ranges::sort(sorted);
    if (std::ranges::adjacent_find(sorted) != sorted.end()) {
      refuse("has a cell that lists a node twice, at " + to_text(position(tags[0])) + '.');
    }
    if (!seen_.insert(sorted).second) return;
    const bool quadratic = size_of(tags) > corners;
    const auto from_first = [&](int corner) { return position(tags[corner]) - position(tags[0]); };
    if (cross_z(from_first(1), from_first(2)) + cross_z(from_first(2), from_first(corners - 1)) <
        0) {
      std::reverse(tags.begin() + 1, tags.begin() + corners);
      if (quadratic) std::reverse(tags.begin() + corners, tags.begin() + 2L * corners);
    }

    std::vector<Index> nodes;
    for (int i = 0; i < corners; ++i) {
      if (known_corner(tags[i]) == none) corners_[tags[i]] = add_node(position(tags[i]));
      nodes.push_back(known_corner(tags[i]));
    }
    Vec centre;
    for (int side = 0; side < corners; ++side) {
      const Index start = nodes[side];
      const Index end = nodes[(side + 1) % corners];
      const Vec middle = quadratic ? position(tags[corners + side])
                                   : (mesh_.positions[start] + mesh_.positions[end]) / 2;
      nodes.push_back(add_side({mesh_.cells.size(), side}, start, end, middle));
      centre += mesh_.positions[nodes.back()] / 2 - mesh_.positions[start] / 4;
    }
    if (shape == CellShape::quadrilateral)
      nodes.push_back(add_node(tags.size() == 9 ? position(tags[8]) : centre));
    mesh_.cells.add(shape, nodes);
  }

  /// Returns its middle node.
  Index add_side(Face face, Index start, Index end, Vec middle) {
    const auto [entry, is_new] = sides_.emplace(std::minmax(start, end), Side{face, start});
    if (is_new) return add_node(middle);
    Side& side = entry->second;
    if (side.other.cell != none || side.start == start)
      refuse("has cells that overlap, at " + to_text(middle) + '.');
    side.other = face;
    return mesh_.cells.face_nodes(side.face)[2];
  }

  void flatten() {
    const Vec first = mesh_.positions[0];
    double size = 0;
    for (const Vec& at : mesh_.positions) size = std::max(size, norm(at - first));
    for (Vec& at : mesh_.positions) {
      if (std::abs(at.z - first.z) > 1e-9 * size)
        refuse("is not flat: its z varies. Draw it in the x-y plane.");
      at.z = 0;
    }
  }

  /// Inside the mesh, the cell on a line's left is taken, so all normals point to its right.
  std::vector<Face> faces_between(const Listing::Tags& ends) const {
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

  /// A link moves its nodes by one shift. A face is part of it if the file lists it on the link's
  /// curve, or if links, perhaps chained at a corner, tie both its ends to those of its image.
  void join_periodic() {
    DisjointSets classes(size_of(mesh_.positions));
    for (const Listing::Link& link : listing_.links) {
      for (std::size_t i = 0; i < link.images.size(); ++i) {
        const auto [one, other] =
            std::minmax({known_corner(link.images[i]), known_corner(link.originals[i])});
        if (one != none) classes.join(one, other);
      }
    }
    const std::vector<Face> outer = outer_faces(mesh_);
    for (const Listing::Link& link : listing_.links) {
      const std::vector<Face> images = find_images(mesh_, outer, outer, shift_of(link));
      std::vector<Face> listed = faces_between(link.ends);
      std::ranges::sort(listed);
      std::set<Face> joined;
      for (std::size_t i = 0; i < outer.size(); ++i) {
        const auto [face, image] = std::pair(outer[i], images[i]);
        if (image.cell == none || joined.contains(face) || joined.contains(image)) continue;
        const auto own = mesh_.cells.face_nodes(face);
        const auto theirs = mesh_.cells.face_nodes(image);
        const bool tied = classes.least(own[0]) == classes.least(theirs[1]) &&
                          classes.least(own[1]) == classes.least(theirs[0]);
        if (!tied && !std::ranges::binary_search(listed, face)) continue;
        mesh_.periodic_faces.push_back({face, image});
        joined.insert({face, image});
      }
    }
  }

  Vec shift_of(const Listing::Link& link) const {
    const auto shift = [&](std::size_t i) {
      return position(link.originals[i]) - position(link.images[i]);
    };
    for (std::size_t i = 1; i < link.images.size(); ++i) {
      if (norm(shift(i) - shift(0)) <= 1e-6 * norm(shift(0))) continue;
      refuse(
          "has periodic curves that are turned or mirrored, and only a translation can be "
          "followed. To ignore them, set \"follow_periodic\" to false.");
    }
    return shift(0);
  }

  const Listing& listing_;
  const Setting& file_;
  std::unordered_map<std::size_t, Vec> positions_;
  std::unordered_map<std::size_t, Index> corners_;
  std::set<Listing::Tags> seen_;
  std::map<Ends, Side> sides_;
  CoarseMesh mesh_;
};

}  // namespace

CoarseMesh build_mesh(const Listing& listing, const Setting& file, bool follow_periodic,
                      const Context& context) {
  return Builder(listing, file).build(follow_periodic, context);
}

}  // namespace runnel::msh
