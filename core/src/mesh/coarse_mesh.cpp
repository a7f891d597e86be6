#include "mesh/coarse_mesh.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "mesh/selection.hpp"
#include "runnel/error.hpp"
#include "runnel/toolkit/curves.hpp"
#include "runnel/toolkit/faces.hpp"
#include "runnel/toolkit/neighbours.hpp"

namespace runnel {
namespace {

Vec middle_of(const CoarseMesh& mesh, Face face) { return FaceGeometry(mesh, face).centre(); }

std::vector<Face> coarse_faces(const CoarseMesh& mesh, const Setting& on) {
  return chosen_coarse_faces(mesh, select_boundaries(mesh, on));
}

}  // namespace

void validate(const CoarseMesh& mesh, const Setting& settings) {
  const auto require = [&](bool holds, const char* what) {
    if (!holds) settings.fail(fmt::format("the mesh plugin gave {}.", what));
  };
  const Cells& cells = mesh.cells;

  require(cells.size() > 0, "no cells");
  for (Index cell = 0; cell < cells.size(); ++cell) {
    require(dimension_of(cells.shapes[cell]) == mesh.dimension,
            "a cell of another dimension than the mesh");
    require(mesh.dimension == 2 || cells.shapes[cell] == cells.shapes[0],
            "both hexahedra and tetrahedra, whose faces cannot meet");
    require(size_of(cells[cell]) == node_count(cells.shapes[cell]),
            "a cell with too few or too many nodes");
  }
  for (const Index node : cells.nodes) {
    require(node >= 0 && node < size_of(mesh.positions), "a cell with a node that does not exist");
  }
  const auto require_face = [&](Face face) {
    require(face.cell >= 0 && face.cell < cells.size() && face.side >= 0 &&
                face.side < side_count(cells.shapes[face.cell]),
            "a face that does not exist");
  };
  for (const Boundary& boundary : mesh.boundaries)
    std::ranges::for_each(boundary.faces, require_face);
  for (const auto& pair : mesh.periodic_faces) std::ranges::for_each(pair, require_face);
  for (const CurvedFace& curved : mesh.curved_faces) require_face(curved.face);
  require(mesh.dimension == 2 || mesh.curved_faces.empty(), "faces on curves in three dimensions");
}

void settle_axis(CoarseMesh& mesh, const Setting& settings) {
  const auto [lowest, highest] = std::ranges::minmax(mesh.positions, {}, &Vec::y);
  const double rounding = 1e-9 * (highest.y - lowest.y);
  if (lowest.y < -rounding) {
    settings.fail(fmt::format(
        "in an axisymmetric case y is the radius, but this mesh reaches across the axis, to {}. "
        "Mesh only the half with y >= 0, and let the axis run along x.",
        to_text(lowest)));
  }
  for (Vec& position : mesh.positions) position.y = position.y <= rounding ? 0 : position.y;
}

CoarseMesh keep_cells(const CoarseMesh& mesh, const std::vector<bool>& is_kept) {
  CoarseMesh kept;
  kept.dimension = mesh.dimension;
  std::vector<Index> new_cell(is_kept.size(), none);
  std::vector<Index> new_node(mesh.positions.size(), none);
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    if (!is_kept[cell]) continue;
    new_cell[cell] = kept.cells.size();
    std::vector<Index> nodes;
    for (const Index node : mesh.cells[cell]) {
      if (new_node[node] == none) {
        new_node[node] = size_of(kept.positions);
        kept.positions.push_back(mesh.positions[node]);
      }
      nodes.push_back(new_node[node]);
    }
    kept.cells.add(mesh.cells.shapes[cell], nodes);
  }
  const Neighbours neighbours(mesh);
  const auto survives = [&](Face face) { return face.cell != none && is_kept[face.cell]; };
  const auto renumbered = [&](Face face) { return Face{new_cell[face.cell], face.side}; };
  for (const Boundary& boundary : mesh.boundaries) {
    Boundary own{boundary.name, {}, boundary.number};
    for (Face face : boundary.faces) {
      if (!survives(face) && !neighbours.is_periodic(face)) face = neighbours.across(face);
      if (survives(face)) own.faces.push_back(renumbered(face));
    }
    if (!own.faces.empty()) kept.boundaries.push_back(std::move(own));
  }
  for (const auto& [face, curve, s] : mesh.curved_faces) {
    if (survives(face)) kept.curved_faces.push_back({renumbered(face), curve, s});
  }
  for (const auto& [one, other] : mesh.periodic_faces) {
    if (survives(one) && survives(other))
      kept.periodic_faces.push_back({renumbered(one), renumbered(other)});
  }
  return kept;
}

void make_periodic(CoarseMesh& mesh, const Setting& pair) {
  const std::vector<Face> from = coarse_faces(mesh, pair[0]);
  const std::vector<Face> to = coarse_faces(mesh, pair[1]);
  if (from.size() != to.size()) {
    pair.fail(fmt::format("periodic boundaries must match face for face, but these have {} and {}.",
                          from.size(), to.size()));
  }
  Vec shift;
  for (std::size_t i = 0; i < from.size(); ++i) {
    shift += (middle_of(mesh, to[i]) - middle_of(mesh, from[i])) / size_of(from);
  }
  const std::vector<Face> images = find_images(mesh, from, to, shift);
  for (std::size_t i = 0; i < from.size(); ++i) {
    const Face face = from[i];
    if (images[i].cell == none) {
      pair.fail(
          fmt::format("periodic boundaries must be opposite and a translation apart, but the "
                      "face at {} has no image at {}.",
                      to_text(middle_of(mesh, face)), to_text(middle_of(mesh, face) + shift)));
    }
    mesh.periodic_faces.push_back({face, images[i]});
  }
}

void tie_to_curve(CoarseMesh& mesh, const Setting& on, const std::shared_ptr<const Curve>& curve,
                  const Instant& start) {
  const auto [first, last] = curve->range();
  const std::vector<Face> faces = coarse_faces(mesh, on);
  const std::set<Face> chosen(faces.begin(), faces.end());
  std::erase_if(mesh.curved_faces,
                [&](const CurvedFace& old) { return chosen.contains(old.face); });
  for (const Face face : faces) {
    const auto nodes = mesh.cells.face_nodes(face);
    const double length = FaceGeometry(mesh, face).length();
    const bool closed =
        norm(curve->position(first, start) - curve->position(last, start)) < 1e-9 * length;
    CurvedFace curved{face, curve};
    // On a closed curve, the face may cross the point where s wraps around, so search around the
    // face's middle.
    const double half_turn = (last - first) / 2;
    double middle = nearest_s(*curve, start, middle_of(mesh, face), first, last);
    if (closed)
      middle =
          nearest_s(*curve, start, middle_of(mesh, face), middle - half_turn, middle + half_turn);
    for (int k = 0; k < 3; ++k) {
      Vec& node = mesh.positions[nodes[k]];
      curved.s[k] = closed ? nearest_s(*curve, start, node, middle - half_turn, middle + half_turn)
                           : nearest_s(*curve, start, node, first, last);
      const Vec on_curve = curve->position(curved.s[k], start);
      // The middle node of a straight face may be off the curve by the sagitta of the arc.
      if (norm(on_curve - node) > (k == 2 ? 0.25 : 0.02) * length) {
        on.fail(
            fmt::format("the curve does not meet this boundary at the start: the node at {} is "
                        "{} from its nearest point, {}.",
                        to_text(node), to_text(norm(on_curve - node)), to_text(on_curve)));
      }
      const CellShape shape = mesh.cells.shapes[face.cell];
      if (k == 2 && shape == CellShape::quadrilateral) {
        mesh.positions[mesh.cells[face.cell].back()] += (on_curve - node) / 2;
      }
      node = on_curve;
    }

    mesh.curved_faces.push_back(curved);
  }
}

std::map<Face, const Surface*> tie_to_surfaces(CoarseMesh& mesh, std::span<const SurfaceTie> ties) {
  std::map<Face, const Surface*> result;
  const Neighbours neighbours(mesh);
  for (const auto& [surface, on] : ties) {
    for (const Face face : coarse_faces(mesh, *on)) {
      const FaceGeometry geometry(mesh, face);
      for (int i = 0; i < corner_count(geometry.shape); ++i) {
        const Vec nearest = surface->project(geometry[i]);
        if (norm(nearest - geometry[i]) <= 0.02 * geometry.length()) continue;
        on->fail(fmt::format(
            "the surface does not meet this boundary at the start: the node at {} is {} from its "
            "nearest point, {}.",
            to_text(geometry[i]), to_text(norm(nearest - geometry[i])), to_text(nearest)));
      }
      result[face] = surface;
      if (neighbours.across(face).cell != none && !neighbours.is_periodic(face))
        result[neighbours.across(face)] = surface;
    }
  }
  for (int round = 0; round < (ties.size() == 1 ? 1 : 40); ++round) {
    for (const auto& [face, surface] : result) {
      const FaceNodes nodes = nodes_of(mesh.cells, face);
      for (int i = 0; i < corner_count(nodes.shape); ++i)
        mesh.positions[nodes[i]] = surface->project(mesh.positions[nodes[i]]);
    }
  }
  // The corners are now on all their surfaces. The map bends whole cells, and so also carries the
  // nodes behind the faces along.
  const SurfaceMap map(mesh, result);
  std::vector<Vec> positions(mesh.positions);
  std::vector<bool> is_done(positions.size());
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    const std::vector<Vec>& locals = reference_cell(mesh.cells.shapes[cell]).nodes;
    for (std::size_t i = corner_count(mesh.cells.shapes[cell]); i < locals.size(); ++i) {
      const Index node = mesh.cells[cell][i];
      if (!is_done[node]) positions[node] = map.start_position({cell, locals[i]});
      is_done[node] = true;
    }
  }
  mesh.positions = std::move(positions);
  return result;
}

}  // namespace runnel
