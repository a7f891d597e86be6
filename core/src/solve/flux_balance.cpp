#include "solve/flux_balance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "runnel/toolkit/quadrature.hpp"

namespace runnel {
namespace {

/// As fractions of all that crosses the boundary.
constexpr double noticeable = 0.002;
constexpr double refused = 0.05;

/// Replaces the parts of `value` that the face's conditions fix.
Vec with_conditions(Vec value, const BoundaryFace& face, const Field& vector,
                    const PointState& point) {
  for (const BoundaryFace::Use& use : face.uses) {
    if (use.fixed == nullptr) continue;
    Index target = 0;
    for (const auto& [field, component] : use.fixed->targets()) {
      const double given = field.id == vector.id ? face.value(use, target, point) : std::nan("");
      ++target;
      if (std::isnan(given)) continue;
      if (component == FixedValues::normal_component) {
        value += ((use.is_from_across ? -given : given) - dot(value, point.normal)) * point.normal;
      } else {
        value[component] = given;
      }
    }
  }
  return value;
}

}  // namespace

FluxBalance::FluxBalance(const Discretisation& space, Field vector, const Pieces& pieces,
                         Index piece)
    : space_(space),
      vector_(std::move(vector)),
      faces_(boundary_faces(space.physics.condition_list(), space.topology.mesh(), space.mesh.local,
                            space.ranks)) {
  const auto is_inside = [&](Face face) {
    return face.cell != none && pieces.of_cell[face.cell] == piece;
  };
  std::erase_if(faces_, [&](const BoundaryFace& face) {
    return !is_inside(face.coarse) || is_inside(face.coarse_across);
  });
}

FluxBalance::Fluxes FluxBalance::integrate(const State& state,
                                           std::span<const Vec> wall_velocities) const {
  static const Quadrature rule = gauss_rule(8);
  std::array<double, 4> sums{};
  CellState cell;
  PointState point;
  for (const BoundaryFace& face : faces_) {
    space_.load(state, face.face.cell, cell);
    const auto nodes = space_.cells()[face.face.cell];
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (space_.motion.slides(nodes[i])) {
        cell.mesh_velocities[i] = {};
      } else if (!wall_velocities.empty() && !space_.motion.follows_unknowns(nodes[i])) {
        cell.mesh_velocities[i] = wall_velocities[nodes[i]];
      }
    }
    for (const auto& [local, weight] : rule) {
      cell.sample_side(face.face.side, local.x, point);
      const Vec value = with_conditions(point.vector(vector_), face, vector_, point);
      const std::array terms{-dot(value, point.normal), std::abs(dot(value, point.normal)),
                             norm(value), norm(point.position)};
      for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += weight * point.measure * terms[k];
    }
  }
  space_.ranks.sum(sums);
  return {sums[0], sums[1], sums[2], sums[3]};
}

double FluxBalance::least_true_flux(const State& state, double allowed) const {
  // The errors of a backward and a forward difference have opposite signs, and at a kink in the
  // motion either may be meant. So the true flux lies between the two.
  const double now = state.now().time;
  const double spacing = (now - state.levels[1].time) / 200;
  double least = 0;
  for (const double h : {-spacing, spacing}) {
    std::vector<Vec> velocities;
    space_.ranks.together(
        [&] { velocities = space_.sample_velocities(state.now(), Stencil::one_sided(now, h)); });
    const Fluxes fluxes = integrate(state, velocities);
    if (std::abs(fluxes.inward) <= allowed + 1e-13 * fluxes.reach / spacing ||
        least * fluxes.inward < 0)
      return 0;
    if (least == 0 || std::abs(fluxes.inward) < std::abs(least)) least = fluxes.inward;
  }
  return least;
}

void FluxBalance::judge(double defect, const State& state, Journal& journal) {
  const auto allowed = [&] { return (warned_ ? refused : noticeable) * scale_; };
  if (std::abs(defect) <= allowed()) return;
  const Fluxes given = integrate(state, state.wall_velocities);
  // A curved wall that only slides along itself has a flux from the error of its shape.
  scale_ = std::max(scale_, given.crossing + 0.01 * given.sliding);
  if (scale_ == 0 || std::abs(defect) <= allowed()) return;

  const auto describe = [&](double flux) {
    return fmt::format("a net {} flux of {} ({:.2g}% of all that crosses the boundary)",
                       flux > 0 ? "inward" : "outward", to_text(std::abs(flux)),
                       100 * std::abs(flux) / scale_);
  };
  const bool walls_move = space_.motion.moves() && state.rate_weight != 0;
  const double excess = walls_move ? least_true_flux(state, allowed()) : given.inward;
  const std::string finding =
      "the flow is enclosed, but the boundary values give " + describe(excess);
  if (std::min(std::abs(excess), std::abs(defect)) > refused * scale_) {
    throw Error(Status::bad_input, finding +
                                       ". No incompressible flow can do that. Balance inflow and "
                                       "outflow, or leave a boundary open.");
  }
  if (warned_) return;
  if (std::abs(excess) > noticeable * scale_) {
    warned_ = true;
    journal.warn(finding + "; it is spread over the domain.");
  } else if (given.crossing > 0.1 * given.sliding &&
             std::abs(defect - given.inward) > refused * scale_) {
    warned_ = true;
    journal.warn(
        "the boundary values balance, but the mesh is so coarse that their values at the nodes "
        "give " +
        describe(defect) + ". It is spread over the domain. Refine the inlets and outlets.");
  }
}

}  // namespace runnel
