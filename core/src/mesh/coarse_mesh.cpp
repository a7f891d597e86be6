#include "mesh/coarse_mesh.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "runnel/error.hpp"
#include "runnel/toolkit/curves.hpp"
#include "runnel/toolkit/faces.hpp"

namespace runnel {
namespace {

Vec middle_of(const CoarseMesh& mesh, Face face) {
  return mesh.positions[mesh.cells.face_nodes(face)[2]];
}

double length_of(const CoarseMesh& mesh, Face face) {
  const auto nodes = mesh.cells.face_nodes(face);
  return norm(mesh.positions[nodes[1]] - mesh.positions[nodes[0]]);
}

std::vector<Face> named_faces(const CoarseMesh& mesh, const Setting& item) {
  const bool by_number = std::holds_alternative<double>(item.value());
  const std::string wanted = by_number ? std::to_string(item.integer()) : item.text();
  std::vector<Face> faces;
  std::vector<std::string> known;
  for (const Boundary& boundary : mesh.boundaries) {
    const std::string number = boundary.number == none ? "" : std::to_string(boundary.number);
    for (const std::string& name : {boundary.name, number}) {
      if (name.empty()) continue;
      known.push_back(name);
      if (name == wanted) faces.insert(faces.end(), boundary.faces.begin(), boundary.faces.end());
    }
  }
  if (std::ranges::count(known, wanted) > 0) return faces;
  if (wanted == "all") return outer_faces(mesh);
  known.emplace_back("all");
  item.fail(fmt::format("unknown boundary \"{}\". {}", wanted, suggest(wanted, known)));
}

bool passes(const BoundarySelection& selection, Vec middle) {
  return std::ranges::any_of(selection.tests,
                             [&](const Function& test) { return test({middle}) != 0; });
}

bool chooses(const BoundarySelection& selection, const LocalMesh& mesh, const FacePart& part) {
  return std::ranges::binary_search(selection.coarse_faces, part.coarse) ||
         (!selection.tests.empty() &&
          std::ranges::binary_search(selection.outer_faces, part.coarse) &&
          passes(selection, mesh.start_positions[mesh.cells.face_nodes(part.face)[2]]));
}

[[noreturn]] void refuse_empty(const BoundarySelection& selection) {
  throw Error(Status::bad_input,
              selection.where +
                  ": this chooses no part of the boundary. A \"where\" is tested at "
                  "the middle of each face; allow for rounding, as in x < 1e-9.");
}

/// The selection among coarse faces, for what must be settled before refinement.
std::vector<Face> coarse_faces(const CoarseMesh& mesh, const Setting& on) {
  const BoundarySelection selection = select_boundaries(mesh, on);
  std::vector<Face> faces = selection.coarse_faces;
  for (const Face face : selection.outer_faces) {
    if (!std::ranges::binary_search(selection.coarse_faces, face) &&
        passes(selection, middle_of(mesh, face))) {
      faces.push_back(face);
    }
  }
  if (faces.empty()) refuse_empty(selection);
  return faces;
}

}  // namespace

void validate(const CoarseMesh& mesh, const Setting& settings) {
  const auto require = [&](bool holds, const char* what) {
    if (!holds) settings.fail(fmt::format("the mesh plugin gave {}.", what));
  };
  const Cells& cells = mesh.cells;
  require(mesh.dimension == 2, "a mesh that is not two-dimensional");
  require(cells.size() > 0, "no cells");
  for (Index cell = 0; cell < cells.size(); ++cell) {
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
}

BoundarySelection select_boundaries(const CoarseMesh& mesh, const Setting& on) {
  BoundarySelection selection;
  selection.where = on.where();
  std::vector<Face>& faces = selection.coarse_faces;
  for (const Setting& item : on.items()) {
    if (std::holds_alternative<Function>(item.value())) {
      selection.tests.push_back(item.function());
    } else {
      const std::vector<Face> more = named_faces(mesh, item);
      faces.insert(faces.end(), more.begin(), more.end());
    }
  }
  std::ranges::sort(faces);
  faces.erase(std::unique(faces.begin(), faces.end()), faces.end());
  selection.outer_faces = outer_faces(mesh);
  return selection;
}

std::vector<Face> BoundarySelection::faces(const LocalMesh& mesh, const Communicator& ranks) const {
  std::vector<Face> result;
  for (const FacePart& part : mesh.face_parts) {
    if (chooses(*this, mesh, part)) result.push_back(part.face);
  }
  if (!ranks.any(!result.empty())) refuse_empty(*this);
  return result;
}

std::vector<Face> BoundarySelection::other_faces(const LocalMesh& mesh) const {
  std::vector<Face> result;
  for (const FacePart& part : mesh.face_parts) {
    if (std::ranges::binary_search(outer_faces, part.coarse) && !chooses(*this, mesh, part))
      result.push_back(part.face);
  }
  return result;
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
    const double length = length_of(mesh, face);
    const bool closed =
        norm(curve->position(first, start) - curve->position(last, start)) < 1e-9 * length;
    CurvedFace curved{face, curve};
    // On a closed curve the face may span the seam, so look around its middle.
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
      // The middle of a straight face may be a chord's height away.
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

}  // namespace runnel
