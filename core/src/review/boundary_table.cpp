#include "review/boundary_table.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "runnel/toolkit/boundary_faces.hpp"
#include "runnel/toolkit/integrals.hpp"

namespace runnel {
namespace {

using Faces = std::vector<const BoundaryFace*>;

void list_conditions(const Model& model, const Faces& faces, BoundaryRow& row) {
  std::vector<std::string> labels;
  for (const Setting& condition : model.setting("boundary_conditions").items())
    labels.push_back(condition["type"].text());
  labels.insert(labels.end(), {"axis", "periodic", "none"});
  std::vector<double> counts(labels.size());
  for (const BoundaryFace* face : faces) {
    for (const auto& use : face->uses) counts[use.number] += use.is_from_across ? 0 : 1;
    if (face->kind == BoundaryFace::Kind::axis) ++counts[labels.size() - 3];
    if (face->kind == BoundaryFace::Kind::periodic) ++counts[labels.size() - 2];
    if (face->kind == BoundaryFace::Kind::outer && face->uses.empty()) ++counts.back();
  }
  model.ranks.sum(counts);
  const double total = model.ranks.sum(size_of(faces));
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (counts[i] == 0) continue;
    row.conditions +=
        (row.conditions.empty() ? "" : ", ") + labels[i] + (counts[i] < total ? " (part)" : "");
  }
  if (row.conditions.empty()) row.conditions = "inside the mesh";
  row.has_free_faces = counts.back() > 0;
}

/// An edge of a face, with the face's normals at the edge's middle and at its own centre.
struct Edge {
  std::array<Vec, 3> line;
  Vec normal;
  Vec central_normal;
};

void add_edges(const FaceGeometry& face, std::vector<Edge>& edges) {
  for (const auto& [start, end, middle] : reference_cell(face.shape).edges)
    edges.push_back({{face[start], face[middle], face[end]},
                     face.normal(functions_at_nodes(face.shape, Space::quadratic)[middle]),
                     face.central_normal()});
}

/// The edges at which a 3D boundary ends, folds, or turns away from the viewer; as the viewer sees
/// them.
std::vector<std::array<Vec, 3>> outline(const std::vector<Edge>& edges) {
  constexpr Vec depth{-0.4, -0.3};  // Where the picture shows a unit step along z.
  const auto faces_viewer = [&](const Edge& edge) {
    return dot(edge.central_normal, Vec{0, 0, 1} - depth) > 0;
  };
  std::map<std::array<float, 3>, std::vector<const Edge*>> by_middle;
  for (const Edge& edge : edges) {
    const auto [x, y, z] = edge.line[1];
    by_middle[{static_cast<float>(x), static_cast<float>(y), static_cast<float>(z)}].push_back(
        &edge);
  }
  std::vector<std::array<Vec, 3>> lines;
  for (const auto& [middle, sharers] : by_middle) {
    const Edge& one = *sharers.front();
    const Edge& other = *sharers.back();
    if (sharers.size() > 1 && dot(one.normal, other.normal) > 0.8 &&
        faces_viewer(one) == faces_viewer(other))
      continue;
    for (Vec& point : lines.emplace_back(one.line)) point = Vec{point.x, point.y} + point.z * depth;
  }
  return lines;
}

BoundaryRow make_row(const Model& model, const Solution& solution, std::string name,
                     const Faces& faces) {
  const LocalMesh& mesh = solution.mesh();
  BoundaryRow row{.name = std::move(name),
                  .is_area = mesh.dimension == 3 || mesh.is_axisymmetric,
                  .is_projected = mesh.dimension == 3};
  list_conditions(model, faces, row);
  const auto fluids = model.context->all<Fluid>();
  std::vector<Edge> edges;
  for (const BoundaryFace* face : faces) {
    visit_face_points(solution, {&face->face, 1}, [&](const IntegrationPoint& point) {
      row.size += point.weight;
      if (fluids.empty() || point.weight == 0 ||
          !solution.covers(fluids[0]->velocity(), point.cell))
        return;
      const Field& velocity = fluids[0]->velocity();
      row.flow_rate += point.weight * dot(point.vector(velocity), point.normal);
      row.flow_is_fixed = row.flow_is_fixed && face->fixes(velocity, point.normal, point.normal);
    });
    add_edges({mesh.cells, solution.positions(), face->face}, edges);
  }
  const Communicator& ranks = model.ranks;
  row.size = ranks.sum(row.size);
  row.flow_rate = fluids.empty() ? std::nan("") : ranks.sum(row.flow_rate);
  row.flow_is_fixed = !ranks.any(!row.flow_is_fixed);
  std::vector<std::vector<Edge>> to_root(ranks.size());
  to_root[0] = std::move(edges);
  edges = joined(ranks.exchange(std::move(to_root)));
  if (row.is_projected) row.lines = outline(edges);
  for (std::size_t i = 0; i < edges.size() && !row.is_projected; ++i)
    row.lines.push_back(edges[i].line);
  return row;
}

}  // namespace

std::vector<BoundaryRow> boundary_table(const Model& model, const Solution& solution) {
  const std::vector<BoundaryFace> faces =
      boundary_faces(model.physics.condition_list(), model.coarse, solution.mesh(),
                     std::vector<bool>(model.coarse.cells.size(), true));
  std::multimap<Face, const BoundaryFace*> by_coarse_face;
  for (const BoundaryFace& face : faces) by_coarse_face.emplace(face.coarse, &face);

  std::vector<BoundaryRow> rows;
  std::set<Face> named;
  for (const Boundary& boundary : model.coarse.boundaries) {
    Faces own;
    for (const Face coarse : std::set(boundary.faces.begin(), boundary.faces.end())) {
      named.insert(coarse);
      for (auto [at, end] = by_coarse_face.equal_range(coarse); at != end; ++at)
        own.push_back(at->second);
    }
    rows.push_back(make_row(model, solution, label_of(boundary), own));
  }
  Faces unnamed;
  for (const BoundaryFace& face : faces) {
    if (face.kind != BoundaryFace::Kind::inner && !named.contains(face.coarse))
      unnamed.push_back(&face);
  }
  if (model.ranks.any(!unnamed.empty()))
    rows.push_back(make_row(model, solution, "(no name)", unnamed));
  return rows;
}

}  // namespace runnel
