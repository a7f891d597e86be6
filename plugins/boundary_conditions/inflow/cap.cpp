#include "cap.hpp"

#include <algorithm>
#include <utility>

#include "runnel/moving_domain.hpp"
#include "runnel/toolkit/boundary_faces.hpp"
#include "runnel/toolkit/neighbours.hpp"

namespace runnel {
namespace {

/// Along this direction, the nodes of a usual mesh are all apart.
double projection(Vec position) { return dot(position, {0.5377, 0.7153, 0.4463}); }

/// A face that a later condition takes from the inlet counts as a wall.
bool is_fixed_last_by(const FixedValues& inlet, BoundaryFace face, const Field& velocity) {
  const auto own = std::ranges::find(face.uses, &inlet, &BoundaryFace::Use::fixed);
  if (own == face.uses.end()) return false;
  face.uses.erase(face.uses.begin(), own + 1);
  return !face.fixes(velocity, {1, 1, 0}, {});
}

}  // namespace

Cap::Cap(const Context& context, const FixedValues& inlet, const BoundarySelection& on,
         const LocalMesh& mesh)
    : is_axisymmetric(mesh.is_axisymmetric) {
  const Communicator& ranks = context.ranks();
  const auto& starts = mesh.start_positions;
  for (const Face face : on.faces(mesh, ranks)) faces.emplace_back(mesh.cells, starts, face);
  faces = joined(ranks.share(faces));
  for (const FaceGeometry& face : faces) tolerance_ = std::min(tolerance_, 1e-4 * face.length());
  for (const FaceGeometry& face : faces) {
    for (const Vec position : face) {
      if (node_at(position) != none) continue;
      by_projection_.emplace(projection(position), size_of(nodes));
      nodes.push_back(position);
    }
  }
  normals.resize(nodes.size());
  for (const FaceGeometry& face : faces) {
    for (int i = 0; i < face.size(); ++i)
      normals[node_at(face[i])] += face.normal(functions_at_nodes(face.shape, Space::quadratic)[i]);
  }
  for (Vec& normal : normals) normal = normal / norm(normal);
  for (const auto& [node, master, weight] : mesh.hanging_links) {
    const Link link{node_at(starts[node]), node_at(starts[master]), weight};
    if (link.node != none && link.master != none) links.push_back(link);
  }
  std::map<std::pair<Index, Index>, Link> distinct;
  for (const Link& link : joined(ranks.share(links)))
    distinct.emplace(std::pair(link.node, link.master), link);
  links.clear();
  for (const auto& entry : distinct) links.push_back(entry.second);
  find_walls(context, inlet, mesh);
}

Index Cap::node_at(Vec position) const {
  const double key = projection(position);
  for (auto at = by_projection_.lower_bound(key - tolerance_);
       at != by_projection_.end() && at->first <= key + tolerance_; ++at) {
    if (norm(nodes[at->second] - position) <= tolerance_) return at->second;
  }
  return none;
}

void Cap::find_walls(const Context& context, const FixedValues& inlet, const LocalMesh& mesh) {
  const Field velocity = inlet.targets()[0].field;
  const std::vector<bool> is_solid = solid_cells(context);
  const Neighbours& neighbours = context.neighbours();
  std::vector<double> marks(nodes.size());
  for (const BoundaryFace& face :
       boundary_faces(context.all<BoundaryCondition>(), context.coarse_mesh(), mesh,
                      context.cells_of(velocity))) {
    const FaceGeometry geometry(mesh.cells, mesh.start_positions, face.face);
    if (is_fixed_last_by(inlet, face, velocity)) continue;
    const Vec normal = geometry.central_normal();
    const Index beyond = neighbours.across(face.coarse).cell;
    if (!face.fixes(velocity, geometry[1] - geometry[0], normal) &&
        (beyond == none || !is_solid[beyond]))
      continue;
    for (const Vec position : geometry) {
      if (const Index node = node_at(position); node != none) marks[node] = 1;
    }
  }
  context.ranks().max(marks);
  is_on_wall.assign(marks.begin(), marks.end());
}

}  // namespace runnel
