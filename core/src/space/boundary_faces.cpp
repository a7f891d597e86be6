#include "runnel/toolkit/boundary_faces.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "mesh/selection.hpp"
#include "runnel/error.hpp"
#include "runnel/form.hpp"
#include "runnel/toolkit/neighbours.hpp"

namespace runnel {
namespace {

Vec middle_of(const CoarseMesh& mesh, Face face) { return FaceGeometry(mesh, face).centre(); }

std::vector<BoundaryFace> without_uses(const CoarseMesh& coarse, const LocalMesh& mesh,
                                       const std::vector<bool>& region) {
  using Kind = BoundaryFace::Kind;
  const Neighbours neighbours(coarse);
  std::vector<Face> named;
  for (const Boundary& boundary : coarse.boundaries) {
    for (const Face face : boundary.faces)
      named.insert(named.end(), {face, neighbours.across(face)});
  }
  std::ranges::sort(named);
  std::vector<BoundaryFace> faces;
  for (const FacePart& part : mesh.face_parts) {
    const Face across = neighbours.across(part.coarse);
    if (!region[part.coarse.cell]) continue;
    if (across.cell == none || !region[across.cell]) {
      const bool is_axis = mesh.is_axisymmetric && is_on_axis(coarse, part.coarse);
      faces.push_back({part.face, part.coarse, {}, is_axis ? Kind::axis : Kind::outer, {}, {}});
    } else if (neighbours.is_periodic(part.coarse)) {
      const Vec shift = middle_of(coarse, across) - middle_of(coarse, part.coarse);
      faces.push_back({part.face, part.coarse, across, Kind::periodic, shift, {}});
    } else if (std::ranges::binary_search(named, part.coarse)) {
      faces.push_back({part.face, part.coarse, across, Kind::inner, {}, {}});
    }
  }
  return faces;
}

}  // namespace

bool BoundaryFace::Use::acts_on(const Field& field) const {
  if (load != nullptr) return load->field().id == field.id;
  if (const auto* form = dynamic_cast<const FaceElement*>(condition))
    return form->used_fields().front().id == field.id;
  return std::ranges::any_of(fixed->targets(),
                             [&](const auto& target) { return target.field.id == field.id; });
}

double BoundaryFace::value(const Use& use, Index target, const PointState& point) const {
  const Arguments at = use.is_from_across
                           ? Arguments{point.position + shift, point.time, 0, -1 * point.normal}
                           : Arguments{point.position, point.time, 0, point.normal};
  try {
    return use.fixed->value(target, {at, point.mesh_velocity});
  } catch (const std::exception&) {
    return std::nan("");  // The run reports the error later, if it ever needs this value.
  }
}

std::vector<double> BoundaryFace::load(const Use& use, PointState point) const {
  if (use.is_from_across) {
    point.position += shift;
    point.normal = -1 * point.normal;
  }
  std::vector<double> result(use.load->field().size());
  try {
    use.load->load(point, result);
  } catch (const std::exception&) {
    std::ranges::fill(result, std::nan(""));
  }
  return result;
}

bool BoundaryFace::fixes(const Field& field, Vec direction, Vec normal) const {
  // Takes each fixed direction out of both vectors; what is left of `direction` is free.
  const double rounding = 1e-9 * norm(direction);
  bool fixes_normal = false;
  for (const Use& use : uses) {
    if (use.fixed == nullptr) continue;
    for (const auto& [fixed_field, component] : use.fixed->targets()) {
      if (fixed_field.id != field.id) continue;
      fixes_normal = fixes_normal || component == FixedValues::normal_component;
      if (component != FixedValues::normal_component) direction[component] = normal[component] = 0;
    }
  }
  if (fixes_normal && norm(normal) > 1e-9)
    direction -= dot(direction, normal) / dot(normal, normal) * normal;
  return norm(direction) <= rounding;
}

const BoundarySelection* selection_of(const BoundaryCondition& condition) {
  if (const auto* fixed = dynamic_cast<const FixedValues*>(&condition)) return &fixed->on();
  if (const auto* form = dynamic_cast<const FaceElement*>(&condition)) return &form->on();
  const auto* load = dynamic_cast<const FaceLoad*>(&condition);
  return load != nullptr ? &load->on() : nullptr;
}

std::vector<BoundaryFace> boundary_faces(std::span<const BoundaryCondition* const> conditions,
                                         const CoarseMesh& coarse, const LocalMesh& mesh,
                                         const std::vector<bool>& region) {
  std::vector<BoundaryFace> faces = without_uses(coarse, mesh, region);
  for (Index number = 0; number < size_of(conditions); ++number) {
    BoundaryFace::Use use{number, conditions[number],
                          dynamic_cast<const FixedValues*>(conditions[number]),
                          dynamic_cast<const FaceLoad*>(conditions[number])};
    const BoundarySelection* given = selection_of(*conditions[number]);
    if (given == nullptr) continue;
    const BoundarySelection on = restricted(*given, coarse, region);
    std::vector<Face> chosen = chosen_faces(on, mesh);
    std::ranges::sort(chosen);
    for (BoundaryFace& face : faces) {
      if (face.kind == BoundaryFace::Kind::axis) continue;
      use.is_from_across = true;
      if (std::ranges::binary_search(on.coarse_faces, face.coarse_across)) face.uses.push_back(use);
      use.is_from_across = false;
      if (std::ranges::binary_search(chosen, face.face)) face.uses.push_back(use);
    }
  }
  return faces;
}

std::vector<BoundaryFace> coarse_boundary_faces(const Context& context,
                                                const std::vector<bool>& region) {
  const CoarseMesh& coarse = context.coarse_mesh();
  LocalMesh mesh;
  mesh.dimension = coarse.dimension;
  mesh.is_axisymmetric = context.is_axisymmetric();
  mesh.cells = coarse.cells;
  mesh.start_positions = coarse.positions;
  for (Index cell = 0; cell < coarse.cells.size(); ++cell) {
    for (int side = 0; side < side_count(coarse.cells.shapes[cell]); ++side)
      mesh.face_parts.push_back({{cell, side}, {cell, side}});
  }
  return boundary_faces(context.all<BoundaryCondition>(), coarse, mesh, region);
}

PointState middle_at_rest(const Solution& solution, Face face) {
  CellState cell;
  solution.load(face.cell, cell);
  std::ranges::fill(cell.values, 0);
  std::ranges::fill(cell.mesh_velocities, Vec{});
  PointState point;
  cell.sample_face(face.side, reference_cell(reference_cell(cell.shape).side_shape).centre, point);
  return point;
}

std::string label_of(const Boundary& boundary) {
  return boundary.name.empty() ? std::to_string(boundary.number) : boundary.name;
}

std::string name_faces(const CoarseMesh& mesh, const std::vector<Face>& coarse_faces,
                       const Communicator& ranks) {
  const std::vector<Face> all = joined(ranks.share(coarse_faces));
  const std::set<Face> given(all.begin(), all.end());
  std::set<Face> unnamed = given;
  std::vector<std::string> parts;
  for (const Boundary& boundary : mesh.boundaries) {
    std::size_t newly_named = 0;
    for (const Face face : boundary.faces) newly_named += unnamed.erase(face);
    if (newly_named == 0) continue;
    const bool is_whole =
        std::ranges::all_of(boundary.faces, [&](Face face) { return given.contains(face); });
    parts.push_back(fmt::format("{}\"{}\"", is_whole ? "" : "part of ", label_of(boundary)));
  }
  if (!unnamed.empty()) {
    parts.push_back(fmt::format("{} face{} with no name, as at {}", unnamed.size(),
                                unnamed.size() == 1 ? "" : "s",
                                to_text(middle_of(mesh, *unnamed.begin()))));
  }
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i)
    text += (i == 0 ? "" : i + 1 == parts.size() ? " and " : ", ") + parts[i];
  return text;
}

}  // namespace runnel
