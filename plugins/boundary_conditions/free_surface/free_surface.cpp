#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <optional>
#include <set>
#include <string>
#include <type_traits>
#include <vector>

#include "runnel/completion.hpp"
#include "runnel/form.hpp"
#include "runnel/moving_domain.hpp"
#include "runnel/plugin.hpp"
#include "runnel/toolkit/boundary_faces.hpp"
#include "runnel/toolkit/face_geometry.hpp"
#include "runnel/toolkit/fluids.hpp"
#include "runnel/toolkit/neighbours.hpp"
#include "volume.hpp"

namespace {

using namespace runnel;

/// The projection onto the face. A tension times this is the stress in a surface.
template <class Number>
Tensor3<Number> along_face(const FormPoint<Number>& at) {
  return diagonal(Number(1)) - outer(at.normal, at.normal);
}

/// The chosen faces of all fluids. A face between two fluids is listed once.
BoundarySelection surface_faces(const Setting& settings, const Context& context) {
  context.fluid(settings);
  const Neighbours& neighbours = context.neighbours();
  const std::vector<const Fluid*> fluids = fluids_by_cell(context);
  const std::vector<bool> is_solid = solid_cells(context);
  std::set<Face> faces;
  for (const Fluid* fluid : context.all<Fluid>()) {
    for (const Face face : context.coarse_faces(
             settings["on"], context.cells_of_element(dynamic_cast<const Element&>(*fluid)))) {
      const Face beyond = neighbours.across(face);
      if (beyond.cell != none && (fluids[beyond.cell] == fluid || is_solid[beyond.cell]))
        settings["on"].fail(
            "a free surface must be a fluid's outer boundary, or lie between the regions of two "
            "flow elements.");
      if (!faces.contains(beyond)) faces.insert(face);
    }
  }
  if (faces.empty()) settings["on"].fail("this chooses no face of a fluid.");
  return {{faces.begin(), faces.end()}, {}, {}, settings["on"].where()};
}

/// By Young's law, a wall that the fluid wets has the tension -surface_tension cos(contact_angle).
class WettedWall : public FaceForm<WettedWall> {
 public:
  WettedWall(BoundarySelection on, const Field& velocity, double tension)
      : CompiledForm(std::move(on)), velocity_(use(velocity)), tension_(tension) {}
  void weak_form(const auto& at, auto& terms) const {
    terms.add_flux(velocity_, tension_ * along_face(at));
  }

 private:
  Field velocity_;
  double tension_;
};

/// A Lagrange multiplier pushes the mesh along the normal, so that no fluid crosses the surface.
/// Along the surface, a stiff spring keeps the nodes spread as they were.
class FreeSurface : public FaceForm<FreeSurface>, public MovingBoundary, public Completion {
 public:
  FreeSurface(const Setting& settings, Context& context)
      : CompiledForm(surface_faces(settings, context)),
        settings_(settings),
        tension_(settings["surface_tension"].function()),
        pressure_(settings["pressure"].function()),
        is_steady_(context.is_steady()),
        velocity_(use(context.fluid(settings).velocity())),
        displacement_(use(context.displacement())) {
    const std::string name =
        "(free surface " + std::to_string(context.all<MovingBoundary>().size() + 1) + ')';
    multiplier_ = use(context.add_face_field({name, {name}, Space::quadratic, true}, on()));
    const CoarseMesh& mesh = context.coarse_mesh();
    const Vec first = FaceGeometry(mesh, on().coarse_faces[0])[0];
    const Neighbours& neighbours = context.neighbours();
    double extent = 0;
    for (const Face face : on().coarse_faces) {
      for (const Vec node : FaceGeometry(mesh, face)) extent = std::max(extent, norm(node - first));
      if (neighbours.across(face).cell != none && (!pressure_.is_constant() || pressure_({}) != 0))
        settings["pressure"].fail("a surface between two fluids has no outside pressure.");
    }
    spring_ = 10 * extent * mesh_stiffness(context);
    if (tension_.is_constant() && tension_({}) < 0)
      settings["surface_tension"].fail("this must not be negative.");
    if (settings["volume"].given() && !is_steady_)
      settings["volume"].fail(
          "this is for steady cases. In time, the fluid keeps the volume that it starts with.");
  }

  void complete(Context& context) override {
    require_free_faces(context);
    review_edges(context);
    if (!is_steady_) return;
    // In a closed steady case, the equations of the surface add up to those of mass, and leave the
    // volume open. A further unknown lets fluid through the surface, and comes out as zero.
    const Setting& volume = settings_["volume"];
    for (const Fluid* fluid :
         volume.given() ? std::vector{&inside(context)} : context.all<Fluid>()) {
      std::vector<bool> cells = cells_beside(context, *fluid, on().coarse_faces);
      if (std::ranges::count(cells, true) == 0 || !is_closed(context, *fluid, cells)) continue;
      const Index unknown = context.add_unknowns({"free_surface.leak", 1, 0, true});
      leak_ = use_unknown(unknown);
      return add_volume_equation(context, std::move(cells), unknown,
                                 volume.given() ? std::optional(volume.number()) : std::nullopt,
                                 nullptr);
    }
    if (volume.given())
      volume.fail("fluid can enter or leave here, so the flow decides the volume.");
  }

  template <class Number>
  void weak_form(const FormPoint<Number>& at, FormTerms<Number>& terms) const {
    const Tensor3<Number> projection = along_face(at);
    terms.add_flux(velocity_, at(tension_) * projection);
    terms.add_source(velocity_, at(pressure_) * at.normal);
    terms.add_source(displacement_, at.value(multiplier_) * at.normal);
    for (int k = 0; k < at.dimension; ++k)
      terms.flux(displacement_, k) = spring_ * (projection * at.gradient(displacement_, k));
    Number& crossing = terms.source(multiplier_) =
        dot(at.vector(velocity_) - at.mesh_velocity, at.normal);
    if (leak_.number != none) {
      crossing -= at.value(leak_);
    } else if constexpr (!std::is_same_v<Number, Pack>) {
      if (at.rate_weight == 0) hold_if_at_rest(at, crossing);
    }
  }

  const Field& multiplier() const override { return multiplier_; }

 private:
  /// In a fluid at rest, moving the surface does not change what crosses it, and a steady Jacobian
  /// would be singular. So there the equation's Jacobian says that the surface stays still. Its
  /// residual is zero, so the scale of that row does not matter.
  void hold_if_at_rest(const FormPoint<Dual<1>>& at, Dual<1>& crossing) const {
    const Pack speed = dot(at.vector(velocity_), at.vector(velocity_)).value;
    Pack shift = 0;
    for (int k = 0; k < at.dimension; ++k)
      shift += at.normal[k].value * at.value(displacement_, k).slopes[0];
    for (int lane = 0; lane < Pack::lanes; ++lane) {
      if (speed[lane] == 0) crossing.slopes[0].set(lane, -shift[lane]);
    }
  }

  /// The fluid whose volume or contact angle the case gives.
  const Fluid& inside(const Context& context) const {
    const Setting& name = settings_["inside"];
    if (!name.given() && context.all<Fluid>().size() > 1)
      settings_.fail(
          R"(there are several fluids. Name the one that "volume" or "contact_angle" is for, with "inside".)");
    const Fluid* fluid = name.given() ? dynamic_cast<const Fluid*>(&context.element(name))
                                      : &context.fluid(settings_);
    if (fluid == nullptr) name.fail("this element is no fluid.");
    return *fluid;
  }

  void require_free_faces(const Context& context) const {
    std::vector<Face> fixed;
    for (const BoundaryFace& face : coarse_boundary_faces(context, context.cells_of(velocity_))) {
      const auto fixes = [&](const auto& use) {
        return use.fixed != nullptr && use.acts_on(velocity_);
      };
      if (std::ranges::binary_search(on().coarse_faces, face.coarse) &&
          std::ranges::any_of(face.uses, fixes))
        fixed.push_back(face.coarse);
    }
    if (fixed.empty()) return;
    settings_.fail(
        "another condition fixes the velocity on " +
        name_faces(context.coarse_mesh(), fixed, context.ranks()) +
        R"(, and no later one frees it. Name the walls in that condition, in place of "all".)");
  }

  /// Checks the boundaries on which the surface ends, and gives them the contact angle.
  void review_edges(Context& context) const {
    const CoarseMesh& mesh = context.coarse_mesh();
    const Neighbours& neighbours = context.neighbours();
    std::vector<bool> is_on_surface(mesh.positions.size());
    for (const Face face : on().coarse_faces) {
      for (const Index node : nodes_of(mesh.cells, face)) is_on_surface[node] = true;
    }
    const Setting& angle = settings_["contact_angle"];
    const std::vector<bool> cells = angle.given()
                                        ? cells_beside(context, inside(context), on().coarse_faces)
                                        : context.cells_of(velocity_);
    std::vector<Face> wetted;
    std::vector<Face> open;
    bool can_slide = false;
    for (const BoundaryFace& face : coarse_boundary_faces(context, cells)) {
      const auto moves = [](const auto& use) {
        return dynamic_cast<const MovingBoundary*>(use.condition) != nullptr;
      };
      if (face.kind != BoundaryFace::Kind::outer || neighbours.across(face.coarse).cell != none ||
          std::ranges::any_of(face.uses, moves))
        continue;
      const FaceGeometry nodes(mesh, face.coarse);
      const Vec normal = nodes.central_normal();
      const bool touches = std::ranges::any_of(nodes_of(mesh.cells, face.coarse),
                                               [&](Index node) { return is_on_surface[node]; });
      if (!face.fixes(velocity_, normal, normal)) {
        if (touches) open.push_back(face.coarse);
      } else if (!face.fixes(velocity_, nodes[1] - nodes[0], normal)) {
        wetted.push_back(face.coarse);
        can_slide = can_slide || touches;
      }
    }
    if (!open.empty() && (!tension_.is_constant() || tension_({}) != 0)) {
      settings_.fail("the surface ends on " + name_faces(mesh, open, context.ranks()) +
                     ", which is open, so nothing would balance its tension there. Fix the "
                     "velocity across that boundary, with dirichlet or slip.");
    }
    if (!angle.given()) return;
    if (!can_slide || !tension_.is_constant() || tension_({}) == 0)
      angle.fail(
          "this needs a constant surface_tension, and a wall with slip or navier_slip for the "
          "surface to end on.");
    context.add_helper(std::make_unique<WettedWall>(
        BoundarySelection{wetted, {}, {}, angle.where()}, velocity_,
        -tension_({}) * std::cos(angle.number() * std::numbers::pi / 180)));
  }

  Setting settings_;
  Function tension_, pressure_;
  bool is_steady_;
  Field velocity_, displacement_, multiplier_;
  FormUnknown leak_;
  double spring_ = 0;
};

}  // namespace

RUNNEL_PLUGIN(registry) {
  registry.add<FreeSurface>(
      "free_surface",
      "A boundary, or an interface between two fluids, that moves with the flow. It needs the "
      "elastic node update. Its edge stays put on a wall with no slip, and slides along a flat one "
      "with slip. Gravity is the flow's body_force.",
      {Parameter::boundaries("on", "Where. It takes whole coarse faces."),
       Parameter::function("surface_tension", "x y t",
                           "If it varies, it also drives a flow along the surface.")
           .by_default("0"),
       Parameter::function("pressure", "x y t", "The pressure outside.").by_default("0"),
       Parameter::number("contact_angle",
                         "In degrees, measured through the fluid, on walls with slip. Absent: 90.")
           .above(0)
           .at_most(180)
           .optional(),
       Parameter::number("volume",
                         "In a closed, steady case: that of the fluid. Absent: that of its mesh.")
           .above(0)
           .optional(),
       Parameter::text("inside",
                       "With two fluids: the element that volume and contact_angle are for.")
           .optional()},
      Registry::anywhere);
}
