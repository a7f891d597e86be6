#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/defaults.hpp"
#include "review/review.hpp"
#include "runnel/toolkit/faces.hpp"
#include "runnel/toolkit/shape_functions.hpp"
#include "space/pieces.hpp"

namespace runnel {
namespace {

/// A point just outside a face of the boundary.
struct Probe {
  Vec point;
  Face face;
};

/// Reorders the probes into a k-d tree: the median along the axis is in the middle.
void build_tree(std::span<Probe> probes, int axis, int dimension) {
  if (probes.size() < 2) return;
  const std::size_t half = probes.size() / 2;
  std::ranges::nth_element(probes, probes.begin() + static_cast<std::ptrdiff_t>(half), {},
                           [&](const Probe& probe) { return probe.point[axis]; });
  build_tree(probes.first(half), (axis + 1) % dimension, dimension);
  build_tree(probes.subspan(half + 1), (axis + 1) % dimension, dimension);
}

/// Visits at least the probes in the box from `low` to `high`, and a few others.
template <class Visit>
void search_tree(std::span<const Probe> probes, int axis, int dimension, Vec low, Vec high,
                 const Visit& visit) {
  if (probes.empty()) return;
  const std::size_t half = probes.size() / 2;
  const double median = probes[half].point[axis];
  const int next = (axis + 1) % dimension;
  if (low[axis] <= median) search_tree(probes.first(half), next, dimension, low, high, visit);
  if (high[axis] >= median)
    search_tree(probes.subspan(half + 1), next, dimension, low, high, visit);
  if (low[axis] <= median && high[axis] >= median) visit(probes[half]);
}

/// The faces of the boundary that have a cell just outside them, each with that cell. Each rank
/// searches a share of the cells.
std::vector<std::pair<Face, Index>> covered_faces(const CoarseMesh& mesh,
                                                  const Communicator& ranks) {
  std::vector<Probe> probes;
  for (const Face face : outer_faces(mesh)) {
    const FaceGeometry geometry(mesh, face);
    const Vec normal = geometry.central_normal();
    probes.push_back({geometry.centre() + 0.02 * geometry.length() * normal, face});
  }
  build_tree(probes, 0, mesh.dimension);

  std::vector<std::pair<Face, Index>> covered;
  std::vector<Vec> nodes;
  for (Index cell = ranks.rank(); cell < mesh.cells.size(); cell += ranks.size()) {
    nodes.clear();
    for (const Index node : mesh.cells[cell]) nodes.push_back(mesh.positions[node]);
    Vec low = nodes[0];
    Vec high = low;
    for (const Vec& node : nodes) {
      low = {std::min(low.x, node.x), std::min(low.y, node.y), std::min(low.z, node.z)};
      high = {std::max(high.x, node.x), std::max(high.y, node.y), std::max(high.z, node.z)};
    }
    search_tree(probes, 0, mesh.dimension, low, high, [&](const Probe& probe) {
      const CellShape shape = mesh.cells.shapes[cell];
      const auto local =
          cell == probe.face.cell ? std::nullopt : locate_in_cell(shape, nodes, probe.point);
      if (local && reference_cell(shape).distance_outside(*local) < 1e-9)
        covered.emplace_back(probe.face, cell);
    });
  }
  return joined(ranks.share(covered));
}

}  // namespace

void review_seams(const Model& model, std::span<const BoundaryFace> faces) {
  const CoarseMesh& mesh = model.coarse;
  const auto covered = covered_faces(mesh, model.ranks);
  if (covered.empty()) return;
  const Pieces pieces = pieces_of_mesh(*model.topology);
  std::set<Face> between_pieces;
  std::set<Face> within_a_piece;
  for (const auto& [face, cell] : covered)
    (pieces.of_cell[face.cell] == pieces.of_cell[cell] ? within_a_piece : between_pieces)
        .insert(face);

  // A slit within one piece is taken to be intended if it has conditions.
  std::vector<Face> seams;
  for (const BoundaryFace& face : faces) {
    if (between_pieces.contains(face.coarse) ||
        (face.uses.empty() && within_a_piece.contains(face.coarse)))
      seams.push_back(face.coarse);
  }
  const std::string names = name_faces(mesh, seams, model.ranks);
  if (names.empty()) return;
  model.journal.warn(fmt::format(
      "{}cells touch or overlap without sharing their nodes, on {}. Nothing passes from one side "
      "to the other, since each is a boundary. {}",
      between_pieces.empty() ? "" : fmt::format("the mesh is in {} pieces, whose ", pieces.count),
      names, defaults::seam_advice));
}

}  // namespace runnel
