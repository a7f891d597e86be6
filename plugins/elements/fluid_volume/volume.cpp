#include "volume.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "runnel/form.hpp"
#include "runnel/moving_domain.hpp"
#include "runnel/scaled_profile.hpp"
#include "runnel/toolkit/boundary_faces.hpp"
#include "runnel/toolkit/face_geometry.hpp"
#include "runnel/toolkit/fluids.hpp"
#include "runnel/toolkit/neighbours.hpp"

namespace runnel {
namespace {

class Volume : public CellForm<Volume> {
 public:
  Volume(const Field& displacement, Index unknown, std::optional<double> volume,
         const Field* pressure)
      : displacement_(use(displacement)), unknown_(use_unknown(unknown)), volume_(volume) {
    if (pressure != nullptr) pressure_ = use(*pressure);
  }

  template <class Number>
  void weak_form(const FormPoint<Number>& at, FormTerms<Number>& terms) const {
    if (pressure_.id != none) terms.source(pressure_) = at.value(unknown_);
    // Without a given volume, this is the share of the present one that is new.
    terms.source(unknown_) =
        volume_ ? Number(1) : -volume_change(-at.vector_gradient(displacement_));
  }
  void own_equations(const auto& /*at*/, auto& terms) const {
    terms.source(unknown_) = -volume_.value_or(0);
  }

 private:
  Field displacement_, pressure_;
  FormUnknown unknown_;
  std::optional<double> volume_;
};

bool lets_nothing_through(const BoundaryFace& face, const Field& velocity, const CoarseMesh& mesh) {
  const FaceGeometry nodes(mesh, face.coarse);
  PointState point;
  point.position = nodes.centre();
  point.normal = nodes.central_normal();
  double flux = 0;
  double speed = 0;
  for (const BoundaryFace::Use& use : face.uses) {
    if (dynamic_cast<const MovingBoundary*>(use.condition) != nullptr) return true;
    if (const auto* inlet = dynamic_cast<const ScaledProfile*>(use.condition)) {
      if (inlet->is_tested()) return false;
    }
    const auto targets =
        use.fixed != nullptr ? use.fixed->targets() : std::vector<FixedValues::Target>();
    for (Index k = 0; k < size_of(targets); ++k) {
      if (targets[k].field.id != velocity.id) continue;
      const double value = face.value(use, k, point);
      flux += value * (targets[k].component == FixedValues::normal_component
                           ? 1
                           : point.normal[targets[k].component]);
      speed += std::abs(value);
    }
  }
  return face.fixes(velocity, point.normal, point.normal) && std::abs(flux) <= 1e-6 * speed;
}

}  // namespace

std::vector<bool> cells_beside(const Context& context, const Fluid& fluid,
                               std::span<const Face> faces) {
  const CoarseMesh& mesh = context.coarse_mesh();
  const Neighbours& neighbours = context.neighbours();
  const std::vector<const Fluid*> fluids = fluids_by_cell(context);
  std::vector<bool> cells(fluids.size());
  std::vector<Index> waiting;
  for (const Face face : faces)
    waiting.insert(waiting.end(), {face.cell, neighbours.across(face).cell});
  while (!waiting.empty()) {
    const Index cell = waiting.back();
    waiting.pop_back();
    if (cell == none || cells[cell] || fluids[cell] != &fluid) continue;
    cells[cell] = true;
    for (int side = 0; side < side_count(mesh.cells.shapes[cell]); ++side)
      waiting.push_back(neighbours.across({cell, side}).cell);
  }
  return cells;
}

bool is_closed(const Context& context, const Fluid& fluid, const std::vector<bool>& cells) {
  const Neighbours& neighbours = context.neighbours();
  return std::ranges::all_of(coarse_boundary_faces(context, cells), [&](const BoundaryFace& face) {
    // A face with a cell beyond it borders on a solid or on another fluid.
    return face.kind != BoundaryFace::Kind::outer || neighbours.across(face.coarse).cell != none ||
           lets_nothing_through(face, fluid.velocity(), context.coarse_mesh());
  });
}

void add_volume_equation(Context& context, std::vector<bool> cells, Index unknown,
                         std::optional<double> volume, const Field* pressure) {
  context.add_helper(std::make_unique<Volume>(context.displacement(), unknown, volume, pressure),
                     std::move(cells));
}

}  // namespace runnel
