#include "flow_review.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "runnel/reference_cell.hpp"
#include "runnel/toolkit/boundary_faces.hpp"
#include "runnel/toolkit/curves.hpp"
#include "runnel/toolkit/integrals.hpp"

namespace runnel::flow {
namespace {

using Kind = BoundaryFace::Kind;

std::vector<BoundaryFace> faces_of(const Context& context, const Solution& solution,
                                   const Field& velocity) {
  return boundary_faces(context.all<BoundaryCondition>(), context.coarse_mesh(), solution.mesh(),
                        context.cells_of(velocity));
}

class ConditionReview {
 public:
  ConditionReview(const Context& context, const Solution& solution, const Field& velocity,
                  const Field& pressure)
      : context_(context),
        velocity_(velocity),
        pressure_(pressure),
        faces_(faces_of(context, solution, velocity)) {
    for (const BoundaryFace& face : faces_) middles_.push_back(middle_at_rest(solution, face.face));
  }

  /// A fixed pressure takes the place of an equation of mass, and puts no force on the fluid.
  void fixed_pressures() const {
    const std::string cure =
        R"( To set the pressure at an opening, use {"type": "outflow", "on": ..., "pressure": ...}.)";
    const std::string driven = name_where([&](const BoundaryFace& face, const PointState& point) {
      const auto loads_velocity = [&](const auto& use) {
        return use.load != nullptr && use.acts_on(velocity_);
      };
      return face.kind == Kind::outer && largest_fixed(face, pressure_, point) > 0 &&
             !is_sealed(face, point) && std::ranges::none_of(face.uses, loads_velocity);
    });
    if (!driven.empty()) {
      throw Error(Status::bad_input,
                  "the pressure is fixed on " + driven +
                      ", but the velocity there is free of traction, so that pressure pushes on "
                      "nothing, and fluid would be created or lost instead." +
                      cure);
    }
    warn_where([&](const BoundaryFace& face,
                   const PointState& point) { return largest_fixed(face, pressure_, point) >= 0; },
               "the pressure is fixed on ",
               ". That takes the place of equations of mass, so fluid is created or lost there, "
               "unless the flow has that pressure anyway." +
                   cure);
  }

  /// A force across a line in the fluid is balanced by a jump in the pressure.
  void pressure_jumps() const {
    if (pressure_.space == Space::discontinuous_linear) return;
    const std::string driven = name_where([&](const BoundaryFace& face, const PointState& point) {
      return face.kind == Kind::periodic && !is_sealed(face, point) && has_normal_load(face, point);
    });
    if (!driven.empty()) {
      throw Error(Status::bad_input,
                  "there is a drop in pressure across the periodic boundaries " + driven +
                      ", but this element's pressure is the same on both. Drive the flow with the "
                      "element's body_force, which is the drop divided by the length; or use "
                      "crouzeix_raviart; or do not make them periodic.");
    }
    warn_where(
        [&](const BoundaryFace& face, const PointState& point) {
          return face.kind != Kind::outer && is_named_side(face) &&
                 (is_sealed(face, point) ? face.kind == Kind::periodic
                                         : has_normal_load(face, point));
        },
        "there is fluid on both sides of ",
        ", and the conditions there need a jump in the pressure. This element's pressure is "
        "continuous, so unless it is the same on both sides anyway, fluid leaks through and the "
        "forces are wrong. Use crouzeix_raviart.");
  }

  void slip_on_thin_walls() const {
    warn_where(
        [&](const BoundaryFace& face, const PointState& point) {
          const Vec along = context_.dimension() == 2 ? Vec{-point.normal.y, point.normal.x}
                                                      : cross(point.normal, {0.3, 0.5, 0.8});
          return face.kind == Kind::inner && is_named_side(face) && is_sealed(face, point) &&
                 !face.fixes(velocity_, along, point.normal);
        },
        "there is fluid on both sides of ",
        ", and the two sides share one velocity. So they cannot slip past each other, and shear "
        "passes through the wall. Give the wall a thickness in the mesh.");
  }

  void still_fluid_on_moving_walls() const {
    std::map<Face, const CurvedFace*> curved;
    for (const CurvedFace& face : context_.coarse_mesh().curved_faces) curved[face.face] = &face;
    warn_where(
        [&](const BoundaryFace& face, PointState point) {
          point.mesh_velocity = point.normal;
          const auto wall = curved.find(face.coarse);
          return wall != curved.end() && is_sealed(face, point) &&
                 largest_fixed(face, velocity_, point) == 0 &&
                 moves(*wall->second->curve, wall->second->s[2], point.normal, times_);
        },
        "the wall moves on ",
        ", but the velocity there is fixed at zero, so fluid passes through the wall. For "
        "fluid that moves with the wall, use no_slip.");
  }

 private:
  template <class Test>
  std::string name_where(const Test& test) const {
    std::vector<Face> found;
    for (std::size_t i = 0; i < faces_.size(); ++i) {
      if (!faces_[i].uses.empty() && test(faces_[i], middles_[i]))
        found.push_back(faces_[i].coarse);
    }
    return name_faces(context_.coarse_mesh(), found, context_.ranks());
  }

  template <class Test>
  void warn_where(const Test& test, const std::string& opening, const std::string& rest) const {
    if (const std::string names = name_where(test); !names.empty())
      context_.warn(opening + names + rest);
  }

  static bool is_named_side(const BoundaryFace& face) {
    return std::ranges::count(face.uses, false, &BoundaryFace::Use::is_from_across) > 0;
  }

  bool is_sealed(const BoundaryFace& face, const PointState& point) const {
    return face.fixes(velocity_, point.normal, point.normal);
  }

  /// The largest size of the field's fixed values through the run; -1 if it has none.
  double largest_fixed(const BoundaryFace& face, const Field& field, PointState point) const {
    std::map<int, double> by_component;  // The last condition on each counts.
    for (const auto& use : face.uses) {
      const auto targets =
          use.fixed != nullptr ? use.fixed->targets() : std::vector<FixedValues::Target>();
      for (Index target = 0; target < size_of(targets); ++target) {
        if (targets[target].field.id != field.id) continue;
        double& size = by_component[targets[target].component] = 0;
        for (const double time : times_) {
          point.time = time;
          size = std::fmax(size, std::abs(face.value(use, target, point)));
        }
      }
    }
    double largest = -1;
    for (const auto& [component, size] : by_component) largest = std::max(largest, size);
    return largest;
  }

  /// Whether the loads from both sides leave a force across the face.
  bool has_normal_load(const BoundaryFace& face, PointState point) const {
    return std::ranges::any_of(times_, [&](double time) {
      point.time = time;
      double net = 0;
      double size = 0;
      for (const auto& use : face.uses) {
        if (use.load == nullptr || !use.acts_on(velocity_)) continue;
        int axis = 0;
        for (const double part : face.load(use, point)) {
          net += part * point.normal[axis++];
          size += std::abs(part);
        }
      }
      return std::abs(net) > 1e-8 * size;
    });
  }

  const Context& context_;
  const Field& velocity_;
  const Field& pressure_;
  std::vector<double> times_ = context_.sample_times();
  std::vector<BoundaryFace> faces_;
  std::vector<PointState> middles_;
};

}  // namespace

void review_conditions(const Context& context, const Solution& solution, const Field& velocity,
                       const Field& pressure) {
  const ConditionReview review(context, solution, velocity, pressure);
  review.fixed_pressures();
  review.pressure_jumps();
  review.slip_on_thin_walls();
  review.still_fluid_on_moving_walls();
}

std::string explain_open_inflow(const Context& context, const Solution& solution,
                                const Fluid& fluid) {
  const std::vector<BoundaryFace> faces = faces_of(context, solution, fluid.velocity());
  std::vector<Face> inlets;
  double largest = 0;
  for (const Boundary& boundary : context.coarse_mesh().boundaries) {
    const std::set<Face> own(boundary.faces.begin(), boundary.faces.end());
    double inflow = 0;
    double size = 0;
    for (const BoundaryFace& face : faces) {
      if (face.kind != Kind::outer || !own.contains(face.coarse)) continue;
      visit_face_points(solution, {&face.face, 1}, [&](const IntegrationPoint& point) {
        size += point.weight;
        if (!face.fixes(fluid.velocity(), point.normal, point.normal))
          inflow -= point.weight * dot(point.vector(fluid.velocity()), point.normal);
      });
    }
    // The mean speed times the width. In the plane, that is the flow rate itself.
    const bool is_plane = context.dimension() == 2 && !context.is_axisymmetric();
    const double speed_by_width =
        context.ranks().sum(inflow) / (is_plane ? 1 : std::sqrt(context.ranks().sum(size)));
    const double reynolds = fluid.density() * speed_by_width / fluid.viscosity();
    constexpr double surely_stable = 100;
    if (!(reynolds > surely_stable)) continue;
    inlets.insert(inlets.end(), own.begin(), own.end());
    largest = std::max(largest, reynolds);
  }
  if (inlets.empty()) return {};
  return "Fluid enters through " + name_faces(context.coarse_mesh(), inlets, context.ranks()) +
         ", at a Reynolds number of " + to_text(std::round(largest)) +
         ", and no condition fixes its velocity there. Such an inflow through an open boundary can "
         "blow up, and a shorter step then does not help. Use inflow there, with a \"pressure\" or "
         "a \"flow_rate\"; or give the inlet's velocity with dirichlet. \"backflow\": 1 would keep "
         "it stable, but cuts the flow.";
}

}  // namespace runnel::flow
