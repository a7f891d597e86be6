#include "mesh/selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string>

#include "runnel/error.hpp"
#include "runnel/toolkit/faces.hpp"
#include "runnel/toolkit/neighbours.hpp"

namespace runnel {
namespace {

void sort_unique(std::vector<Face>& faces) {
  std::ranges::sort(faces);
  faces.erase(std::unique(faces.begin(), faces.end()), faces.end());
}

void add_named(const CoarseMesh& mesh, const Setting& item, SelectionRules rules,
               BoundarySelection& selection) {
  const bool by_number = std::holds_alternative<double>(item.value());
  const std::string wanted = by_number ? std::to_string(item.integer()) : item.text();
  std::vector<Face>& faces = selection.coarse_faces;
  std::vector<std::string> known;
  for (const Boundary& boundary : mesh.boundaries) {
    const std::string number = boundary.number == none ? "" : std::to_string(boundary.number);
    for (const std::string& name : {boundary.name, number}) {
      if (name.empty()) continue;
      known.push_back(name);
      if (name == wanted) faces.insert(faces.end(), boundary.faces.begin(), boundary.faces.end());
    }
  }
  if (std::ranges::count(known, wanted) > 0) return;
  known.emplace_back("all");
  if (wanted != "all")
    item.fail(fmt::format("unknown boundary \"{}\". {}", wanted, suggest(wanted, known)));
  faces.insert(faces.end(), selection.outer_faces.begin(), selection.outer_faces.end());
  // A test that always holds also chooses the border that `restricted` adds.
  if (rules.has_regions) selection.tests.emplace_back(1);
}

bool passes(const BoundarySelection& selection, const FaceGeometry& face) {
  return std::ranges::any_of(selection.tests,
                             [&](const Function& test) { return test({face.centre()}) != 0; });
}

bool chooses(const BoundarySelection& selection, const LocalMesh& mesh, const FacePart& part) {
  return std::ranges::binary_search(selection.coarse_faces, part.coarse) ||
         (!selection.tests.empty() &&
          std::ranges::binary_search(selection.outer_faces, part.coarse) &&
          passes(selection, {mesh.cells, mesh.start_positions, part.face}));
}

[[noreturn]] void refuse_empty(const BoundarySelection& selection) {
  throw Error(Status::bad_input,
              selection.where +
                  ": this chooses no part of the boundary. A \"where\" is tested at "
                  "the middle of each face; allow for rounding, as in x < 1e-9.");
}

}  // namespace

bool is_on_axis(const CoarseMesh& mesh, Face face) {
  return std::ranges::all_of(FaceGeometry(mesh, face), [](Vec node) { return node.y == 0; });
}

BoundarySelection select_boundaries(const CoarseMesh& mesh, const Setting& on,
                                    SelectionRules rules) {
  BoundarySelection selection{{}, {}, outer_faces(mesh), on.where()};
  if (rules.is_axisymmetric)
    std::erase_if(selection.outer_faces, [&](Face face) { return is_on_axis(mesh, face); });
  for (const Setting& item : on.items()) {
    if (std::holds_alternative<Function>(item.value())) {
      selection.tests.push_back(item.function());
    } else {
      add_named(mesh, item, rules, selection);
    }
  }
  sort_unique(selection.coarse_faces);
  return selection;
}

std::vector<Face> any_chosen_coarse_faces(const CoarseMesh& mesh,
                                          const BoundarySelection& selection) {
  std::vector<Face> faces = selection.coarse_faces;
  for (const Face face : selection.outer_faces) {
    if (!std::ranges::binary_search(selection.coarse_faces, face) &&
        passes(selection, {mesh, face}))
      faces.push_back(face);
  }
  sort_unique(faces);
  return faces;
}

std::vector<Face> chosen_coarse_faces(const CoarseMesh& mesh, const BoundarySelection& selection) {
  std::vector<Face> faces = any_chosen_coarse_faces(mesh, selection);
  if (faces.empty()) refuse_empty(selection);
  return faces;
}

BoundarySelection restricted(BoundarySelection selection, const CoarseMesh& mesh,
                             const std::vector<bool>& cells) {
  if (std::ranges::count(cells, false) == 0) return selection;
  const Neighbours neighbours(mesh);
  const auto is_outside = [&](Face face) { return face.cell == none || !cells[face.cell]; };
  for (Face& face : selection.coarse_faces) {
    if (is_outside(face)) face = neighbours.across(face);
  }
  for (Index cell = 0; cell < mesh.cells.size(); ++cell) {
    for (int side = 0; side < side_count(mesh.cells.shapes[cell]) && !cells[cell]; ++side)
      selection.outer_faces.push_back(neighbours.across({cell, side}));
  }
  for (std::vector<Face>* faces : {&selection.coarse_faces, &selection.outer_faces}) {
    std::erase_if(*faces, is_outside);
    sort_unique(*faces);
  }
  return selection;
}

std::vector<Face> chosen_faces(const BoundarySelection& selection, const LocalMesh& mesh) {
  std::vector<Face> result;
  for (const FacePart& part : mesh.face_parts) {
    if (chooses(selection, mesh, part)) result.push_back(part.face);
  }
  return result;
}

std::vector<Face> BoundarySelection::faces(const LocalMesh& mesh, const Communicator& ranks) const {
  std::vector<Face> result = chosen_faces(*this, mesh);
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

}  // namespace runnel
