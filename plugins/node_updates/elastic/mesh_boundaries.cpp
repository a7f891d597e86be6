#include "mesh_boundaries.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <set>

#include "driven_walls.hpp"
#include "runnel/moving_domain.hpp"
#include "runnel/toolkit/boundary_faces.hpp"
#include "runnel/toolkit/face_geometry.hpp"
#include "runnel/toolkit/neighbours.hpp"

namespace runnel {
namespace {

class HeldMesh : public ZeroValues, public MeshCondition {
 public:
  using ZeroValues::ZeroValues;
};

/// A face of the mesh's boundary, or of a wall inside it.
struct Wall {
  enum class Role { at_rest, prescribed, driven, free };

  Face face;
  Role role = Role::at_rest;
  Vec normal{};
  bool is_held = false;
  bool grips_fluid = false;  ///< Whether the fluid's velocity along it is fixed.
  std::vector<Index>
      owners{};  ///< Its boundaries and conditions. Where these change, nodes stay put.
};

Wall describe(const BoundaryFace& face, const Context& context, const Field& displacement) {
  const FaceGeometry nodes(context.coarse_mesh(), face.coarse);
  Wall wall{face.coarse};
  wall.normal = nodes.central_normal();
  wall.is_held = std::ranges::any_of(nodes, [&](Vec node) {
    return std::abs(dot(node - nodes[0], wall.normal)) > 1e-5 * nodes.length();
  });
  for (const BoundaryFace::Use& use : face.uses) {
    wall.owners.push_back(-1 - use.number);
    if (use.fixed != nullptr && use.acts_on(displacement)) wall.role = Wall::Role::prescribed;
    if (dynamic_cast<const MovingBoundary*>(use.condition) != nullptr) wall.role = Wall::Role::free;
  }
  for (const Fluid* fluid : context.all<Fluid>())
    wall.grips_fluid = face.fixes(fluid->velocity(), nodes[1] - nodes[0], wall.normal);
  return wall;
}

std::vector<Wall> find_walls(Context& context, std::span<const Face> driven) {
  using Kind = BoundaryFace::Kind;
  const CoarseMesh& mesh = context.coarse_mesh();
  const std::vector<bool> is_solid = solid_cells(context);
  const std::set<Face> is_driven(driven.begin(), driven.end());
  std::multimap<Face, Index> boundaries;
  for (Index number = 0; number < size_of(mesh.boundaries); ++number) {
    for (const Face face : mesh.boundaries[number].faces) boundaries.emplace(face, number);
  }
  std::vector<Wall> walls;
  for (const BoundaryFace& face :
       coarse_boundary_faces(context, std::vector<bool>(is_solid.size(), true))) {
    const bool is_wetted = face.kind == Kind::inner && is_solid[face.coarse_across.cell];
    const bool is_unused = face.kind != Kind::outer && face.uses.empty();
    if (is_solid[face.coarse.cell] || is_wetted || is_unused) continue;
    Wall& wall = walls.emplace_back(describe(face, context, context.displacement()));
    if (is_driven.contains(face.coarse) || is_driven.contains(face.coarse_across))
      wall.role = Wall::Role::driven;
    wall.is_held = wall.is_held || face.kind != Kind::outer;
    for (auto [at, end] = boundaries.equal_range(face.coarse); at != end; ++at)
      wall.owners.push_back(at->second);
  }
  // A surface between two fluids may have no name, and is then not among those faces.
  for (const MovingBoundary* moving : context.all<MovingBoundary>()) {
    for (const Face face :
         selection_of(dynamic_cast<const BoundaryCondition&>(*moving))->coarse_faces)
      walls
          .emplace_back(
              describe({face, face, {}, Kind::inner, {}, {}}, context, context.displacement()))
          .role = Wall::Role::free;
  }
  return walls;
}

/// Decides which walls at rest are held. `is_moved` marks the nodes that a wall or a solid moves.
void hold_walls(std::vector<Wall>& walls, const CoarseMesh& mesh,
                const std::vector<bool>& is_moved) {
  std::map<Index, std::vector<Index>> walls_at_node;
  for (Index number = 0; number < size_of(walls); ++number) {
    for (const Index node : nodes_of(mesh.cells, walls[number].face))
      walls_at_node[node].push_back(number);
  }
  // A patch is a connected flat part of one boundary.
  DisjointSets patches(size_of(walls));
  std::vector<Index> needed;   // Those that must slide, if they can.
  std::vector<Index> pinning;  // Those that hold a free surface's edge.
  for (const auto& [node, numbers] : walls_at_node) {
    for (const Index number : numbers) {
      Wall& wall = walls[number];
      if (wall.role != Wall::Role::at_rest) continue;
      if (is_moved[node]) needed.push_back(number);
      for (const Index other : numbers) {
        const double cosine = dot(wall.normal, walls[other].normal);
        const bool is_level = cosine > 1 - 1e-9;
        const bool is_at_rest = walls[other].role == Wall::Role::at_rest;
        if (is_level && is_at_rest && wall.owners == walls[other].owners) {
          patches.join(number, other);
        } else if (is_level || (is_at_rest && cosine > 0.76)) {
          wall.is_held = true;  // The two meet at too small an angle to stop a sliding node.
        } else if (walls[other].role == Wall::Role::free) {
          (wall.grips_fluid ? pinning : needed).push_back(number);
        }
      }
    }
  }
  std::set<Index> sliding;
  for (const Index number : needed) sliding.insert(patches.least(number));
  for (const Index number : pinning) sliding.erase(patches.least(number));
  for (Index number = 0; number < size_of(walls); ++number)
    walls[number].is_held = walls[number].is_held || !sliding.contains(patches.least(number));
}

/// Where the mesh holds a free surface's edge, a wall or a solid must hold the fluid too. Otherwise
/// fluid would pass through the surface there.
void require_gripped_edges(std::span<const Wall> walls, const CoarseMesh& mesh,
                           std::vector<bool> is_gripped, const std::string& where) {
  std::vector<bool> is_free(is_gripped.size());
  for (const Wall& wall : walls) {
    for (const Index node : nodes_of(mesh.cells, wall.face)) {
      is_free[node] = is_free[node] || wall.role == Wall::Role::free;
      is_gripped[node] = is_gripped[node] || wall.grips_fluid;
    }
  }
  for (const Wall& wall : walls) {
    for (const Index node : nodes_of(mesh.cells, wall.face)) {
      if (wall.role == Wall::Role::free || !wall.is_held || !is_free[node] || is_gripped[node])
        continue;
      throw Error(Status::bad_input,
                  where + ": a free surface ends at " + to_text(mesh.positions[node]) +
                      ", on a boundary along which the fluid can move but the mesh cannot. The "
                      "mesh slides only along flat boundaries at rest that meet the surface at an "
                      "angle. To pin the surface there, use no_slip.");
    }
  }
}

}  // namespace

MeshBoundaries::MeshBoundaries(Context& context, std::span<const Face> driven, bool may_slide,
                               const std::string& where)
    : mesh_(context.coarse_mesh()),
      is_on_sliding_face_(mesh_.positions.size()),
      is_moved_(mesh_.positions.size()) {
  std::vector<Wall> walls = find_walls(context, driven);
  const std::vector<bool> is_solid = solid_cells(context);
  std::vector<Face> immovable;  // By a free surface.
  for (Index cell = 0; cell < mesh_.cells.size(); ++cell) {
    if (!is_solid[cell]) continue;
    for (const Index node : mesh_.cells[cell]) is_moved_[node] = true;
    for (int side = 0; side < side_count(mesh_.cells.shapes[cell]); ++side)
      immovable.push_back({cell, side});
  }
  const std::vector<bool> is_in_solid = is_moved_;
  for (const Wall& wall : walls) {
    if (wall.role != Wall::Role::driven && wall.role != Wall::Role::prescribed) continue;
    for (const Index node : nodes_of(mesh_.cells, wall.face)) is_moved_[node] = true;
  }
  hold_walls(walls, mesh_, is_moved_);
  for (Wall& wall : walls) wall.is_held = wall.is_held || !may_slide;
  require_gripped_edges(walls, mesh_, is_in_solid, where);

  std::vector<Face> held;
  std::vector<Face> sliding;
  for (const Wall& wall : walls) {
    if (wall.role == Wall::Role::free) continue;
    const bool slides = !wall.is_held;
    (slides ? sliding : held).push_back(wall.face);
    if (!slides) immovable.push_back(wall.face);
    for (const Index node : nodes_of(mesh_.cells, wall.face))
      is_on_sliding_face_[node] = is_on_sliding_face_[node] || slides;
  }
  using Part = ZeroValues::Part;
  if (!sliding.empty())
    context.add_helper(
        std::make_unique<HeldMesh>(sliding, context.displacement(), Part::normal, where));
  if (!held.empty())
    context.add_helper(std::make_unique<HeldMesh>(held, context.displacement(), Part::all, where));
  for (const MovingBoundary* moving : context.all<MovingBoundary>()) {
    if (!immovable.empty())
      context.add_helper(
          std::make_unique<ZeroValues>(immovable, moving->multiplier(), Part::all, where));
  }
}

bool MeshBoundaries::slides(const CellPoint& point) const {
  const std::vector<Index> support = supporting_nodes(mesh_, point);
  return std::ranges::all_of(support, [&](Index node) { return is_on_sliding_face_[node]; }) &&
         !std::ranges::all_of(support, [&](Index node) { return is_moved_[node]; });
}

}  // namespace runnel
