#include "review/boundary_table.hpp"

#include <algorithm>
#include <set>

#include "runnel/toolkit/boundary_faces.hpp"
#include "runnel/toolkit/face_integral.hpp"

namespace runnel {
namespace {

using Faces = std::vector<const BoundaryFace*>;

void list_conditions(const Model& model, const Faces& faces, BoundaryRow& row) {
  std::vector<std::string> labels;
  for (const Setting& condition : model.setting("boundary_conditions").items())
    labels.push_back(condition["type"].text());
  labels.insert(labels.end(), {"periodic", "none"});
  std::vector<double> counts(labels.size());
  for (const BoundaryFace* face : faces) {
    for (const auto& use : face->uses) counts[use.number] += use.is_from_across ? 0 : 1;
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

BoundaryRow make_row(const Model& model, const Solution& solution, std::string name,
                     const Faces& faces) {
  BoundaryRow row{std::move(name)};
  list_conditions(model, faces, row);
  const auto fluids = model.context->all<Fluid>();
  for (const BoundaryFace* face : faces) {
    each_face_point(solution, {&face->face, 1},
                    [&](Face /*face*/, double /*along*/, const PointState& point, double length) {
                      row.length += length;
                      if (fluids.empty()) return;
                      const Field& velocity = fluids[0]->velocity();
                      row.flow_rate += length * dot(point.vector(velocity), point.normal);
                      row.flow_is_fixed =
                          row.flow_is_fixed && face->fixes(velocity, point.normal, point.normal);
                    });
    const auto [start, end, middle] = solution.mesh().cells.face_nodes(face->face);
    const auto positions = solution.positions();
    row.lines.push_back({positions[start], positions[middle], positions[end]});
  }
  const Communicator& ranks = model.ranks;
  row.length = ranks.sum(row.length);
  row.flow_rate = fluids.empty() ? std::nan("") : ranks.sum(row.flow_rate);
  row.flow_is_fixed = !ranks.any(!row.flow_is_fixed);
  std::vector<std::vector<std::array<Vec, 3>>> to_root(ranks.size());
  to_root[0] = std::move(row.lines);
  row.lines = joined(ranks.exchange(std::move(to_root)));
  return row;
}

}  // namespace

std::vector<BoundaryRow> boundary_table(const Model& model, const Solution& solution) {
  const std::vector<BoundaryFace> faces =
      boundary_faces(model.physics.condition_list(), model.coarse, solution.mesh(), model.ranks);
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
