#include "freedoms.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "runnel/toolkit/faces.hpp"
#include "runnel/toolkit/neighbours.hpp"

namespace runnel {
namespace {

using Directions = std::vector<Vec>;
constexpr double rounding = 1e-9;

Vec part_outside(Vec vector, const Directions& directions) {
  for (const Vec direction : directions) vector -= dot(vector, direction) * direction;
  return vector;
}

/// Keeps the directions that are perpendicular to `normal`.
void restrain(Directions& free, Vec normal) {
  const Vec within = normal - part_outside(normal, free);
  if (norm(within) < rounding) return;
  Directions kept{within / norm(within)};
  while (kept.size() < free.size()) {
    const auto rest = [&](Vec direction) { return part_outside(direction, kept); };
    const Vec best =
        rest(std::ranges::max(free, {}, [&](Vec direction) { return norm(rest(direction)); }));
    kept.push_back(best / norm(best));
  }
  free.assign(kept.begin() + 1, kept.end());
}

/// A node stays put where a boundary is not flat, or where its name changes within one plane.
void restrain_boundary(const CoarseMesh& mesh, bool sliding, std::vector<Directions>& free) {
  std::map<Face, std::vector<const Boundary*>> names;
  for (const Boundary& boundary : mesh.boundaries) {
    for (const Face face : boundary.faces) names[face].push_back(&boundary);
  }
  std::map<Index, std::vector<std::pair<Face, Vec>>> met;  // By node: its faces, and their normals.
  for (const Face face : outer_faces(mesh)) {
    const FaceGeometry geometry(mesh, face);
    const Vec normal = geometry.central_normal();
    const bool is_flat = std::ranges::all_of(geometry, [&](Vec node) {
      return std::abs(dot(node - geometry[0], normal)) < rounding * geometry.length();
    });
    for (const Index node : nodes_of(mesh.cells, face)) {
      const bool name_changes = std::ranges::any_of(met[node], [&](const auto& other) {
        return norm(cross(other.second, normal)) < rounding && names[other.first] != names[face];
      });
      met[node].emplace_back(face, normal);
      restrain(free[node], normal);
      if (!sliding || !is_flat || name_changes) free[node].clear();
    }
  }
}

/// A periodic node stays put unless it has one image, which is free in the same way, and a driven
/// face keeps the solid from drifting.
std::vector<Index> tie_images(const CoarseMesh& mesh, bool is_driven,
                              std::vector<Directions>& free) {
  std::vector<Index> images(mesh.positions.size(), none);
  const auto tie = [&](Index node, Index image) {
    const bool is_alike = free[node].size() == free[image].size() &&
                          std::ranges::all_of(free[node], [&](Vec direction) {
                            return norm(part_outside(direction, free[image])) < rounding;
                          });
    if (!is_alike || !is_driven || (images[node] != none && images[node] != image))
      free[node].clear();
    images[node] = image;
  };
  const Neighbours neighbours(mesh);
  for (const auto& pair : mesh.periodic_faces) {
    const FaceNodes own = nodes_of(mesh.cells, pair[0]);
    const FaceNodes theirs = neighbours.facing_nodes(pair[0]);
    for (int k = 0; k < own.size(); ++k) {
      tie(own[k], theirs[k]);
      tie(theirs[k], own[k]);
    }
  }
  for (Index node = 0; node < size_of(images); ++node) {
    if (images[node] != none && free[images[node]].empty()) free[node].clear();
    if (images[node] == none || images[node] > node || free[node].empty()) images[node] = node;
  }
  return images;
}

}  // namespace

Freedoms::Freedoms(const CoarseMesh& mesh, std::span<const Face> driven, bool sliding)
    : directions(mesh.positions.size()) {
  const auto axes = AffineMap().axes;
  for (const Index node : mesh.cells.nodes)
    directions[node].assign(axes.begin(), axes.begin() + mesh.dimension);
  restrain_boundary(mesh, sliding, directions);
  for (const Face face : driven) {
    for (const Index node : nodes_of(mesh.cells, face)) directions[node].clear();
  }
  leaders = tie_images(mesh, !driven.empty(), directions);
}

}  // namespace runnel
