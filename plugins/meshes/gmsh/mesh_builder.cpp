#include "mesh_builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "cell_builder.hpp"
#include "runnel/toolkit/boundary_faces.hpp"
#include "runnel/toolkit/encoding.hpp"
#include "runnel/toolkit/faces.hpp"
#include "runnel/toolkit/neighbours.hpp"

namespace runnel::msh {
namespace {

Vec shift_of(const Listing::Link& link, const CellBuilder& builder) {
  const auto shift = [&](std::size_t i) {
    return builder.position(link.originals[i]) - builder.position(link.images[i]);
  };
  for (std::size_t i = 1; i < link.images.size(); ++i) {
    if (norm(shift(i) - shift(0)) <= 1e-6 * norm(shift(0))) continue;
    builder.refuse(
        "has periodic boundaries that are turned or mirrored, and only a translation can be "
        "followed. To ignore them, set \"follow_periodic\" to false.");
  }
  return shift(0);
}

/// A periodic link is one translation. A face belongs to the link if the file lists it there, or if
/// links map all its corners to those of its image. At a corner of the domain, that may take a
/// chain of several links.
void join_periodic(const Listing& listing, CellBuilder& builder) {
  CoarseMesh& mesh = builder.mesh;
  if (listing.links.empty()) return;
  DisjointSets classes(size_of(mesh.positions));
  for (const Listing::Link& link : listing.links) {
    for (std::size_t i = 0; i < link.images.size(); ++i) {
      const auto [one, other] = std::minmax(
          {builder.known_corner(link.images[i]), builder.known_corner(link.originals[i])});
      if (one != none) classes.join(one, other);
    }
  }
  const auto corner_classes = [&](Face face) {
    const FaceNodes nodes = nodes_of(mesh.cells, face);
    std::multiset<Index> result;
    for (int i = 0; i < corner_count(nodes.shape); ++i) result.insert(classes.least(nodes[i]));
    return result;
  };
  const std::vector<Face> outer = outer_faces(mesh);
  std::set<Face> joined;
  for (const Listing::Link& link : listing.links) {
    const std::vector<Face> images = find_images(mesh, outer, outer, shift_of(link, builder));
    std::vector<Face> listed = builder.faces_with(link.corners);
    std::ranges::sort(listed);
    for (std::size_t i = 0; i < outer.size(); ++i) {
      const auto [face, image] = std::pair(outer[i], images[i]);
      const bool is_listed = std::ranges::binary_search(listed, face);
      if (image.cell == none && is_listed && mesh.dimension == 3)
        builder.refuse(
            "has periodic surfaces whose faces do not match, as can happen when prisms or pyramids "
            "are cut up. Mesh it with tetrahedra alone, or hexahedra alone.");
      if (image.cell == none || joined.contains(face) || joined.contains(image)) continue;
      if (!is_listed && corner_classes(face) != corner_classes(image)) continue;
      mesh.periodic_faces.push_back({face, image});
      joined.insert({face, image});
    }
  }
}

void add_boundary(const Listing& listing, const Listing::Group& group, const Setting& file,
                  const Context& context, CellBuilder& builder) {
  Boundary boundary{decode_text(group.name, file.text()).utf8, builder.faces_with(group.corners),
                    group.number};
  if (listing.corners_per_face() * boundary.faces.size() < group.corners.size()) {
    const bool is_plane = listing.dimension == 2;
    context.warn(fmt::format(
        R"({}: {}the {} "{}" lies on no side of a cell, and is left out. {})", file.text(),
        boundary.faces.empty() ? "" : "part of ", is_plane ? "curve" : "surface",
        label_of(boundary),
        is_plane ? "A hole must be in its surface's list of loops, a line inside needs Curve In "
                   "Surface, and every surface that is meant must be in a Physical Surface."
                 : "A surface inside needs Surface In Volume, and every volume that is meant must "
                   "be in a Physical Volume."));
  }
  if (!boundary.faces.empty()) builder.mesh.boundaries.push_back(std::move(boundary));
}

}  // namespace

NamedMesh build_mesh(const Listing& listing, const Setting& file, bool follow_periodic,
                     const Context& context) {
  const auto builder =
      (listing.dimension == 3 ? make_volume_builder : make_plane_builder)(listing, file);
  builder->build();
  for (const Listing::Group& group : listing.groups)
    add_boundary(listing, group, file, context, *builder);
  if (follow_periodic) join_periodic(listing, *builder);
  NamedMesh result{std::move(builder->mesh), {}};
  for (const auto& [number, name, elements] : listing.regions) {
    std::set<Index> cells;
    for (const std::size_t element : elements) {
      for (auto [cell, end] = builder->cells_of(element); cell < end; ++cell) cells.insert(cell);
    }
    result.regions.push_back(
        {decode_text(name, file.text()).utf8, {cells.begin(), cells.end()}, number});
  }
  return result;
}

}  // namespace runnel::msh
