#include "equations/flux_balance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/defaults.hpp"
#include "runnel/toolkit/integrals.hpp"
#include "runnel/toolkit/quadrature.hpp"

namespace runnel {
namespace {

/// As fractions of all that crosses the boundary.
constexpr double noticeable = 0.002;
constexpr double refused = 0.05;

/// A Gauss rule on each of at least `parts` equal parts of a face.
Quadrature composite_rule(CellShape shape, int parts) {
  const ReferenceCell& face = reference_cell(shape);
  Quadrature rule = gauss_rule(shape, face.dimension == 1 ? 5 : 3);
  for (int count = 1; count < parts / face.dimension; count *= size_of(face.children)) {
    for (const auto& [local, weight] : std::exchange(rule, {})) {
      for (const AffineMap& child : face.children)
        rule.push_back({child(local), weight / size_of(face.children)});
    }
  }
  return rule;
}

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
                            space.physics.regions.cells_of(vector_))) {
  const auto is_inside = [&](Face face) {
    return face.cell != none && pieces.of_cell[face.cell] == piece;
  };
  std::erase_if(faces_, [&](const BoundaryFace& face) {
    return !is_inside(face.coarse) || is_inside(face.coarse_across);
  });
}

FluxBalance::Fluxes FluxBalance::integrate(const State& state, std::span<const Vec> wall_velocities,
                                           int parts) const {
  const Cells& coarse = space_.topology.mesh().cells;
  const Quadrature rule = composite_rule(reference_cell(coarse.shapes[0]).side_shape, parts);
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
      cell.sample_face(face.face.side, local, point);
      const Vec value = with_conditions(point.vector(vector_), face, vector_, point);
      const std::array terms{-dot(value, point.normal), std::abs(dot(value, point.normal)),
                             norm(value), norm(point.position)};
      for (std::size_t k = 0; k < sums.size(); ++k)
        sums[k] += weight * point.measure * coordinate_weight(space_.mesh.local, point.position) *
                   terms[k];
    }
  }
  space_.ranks.sum(sums);
  return {sums[0], sums[1], sums[2], sums[3]};
}

FluxBalance::Fluxes FluxBalance::at_this_time(const State& state, int parts) const {
  // The errors of a backward and a forward difference have opposite signs, and at a kink in the
  // motion either may be meant. So the true flux lies between the two.
  const double now = state.now().time;
  const double spacing = (now - state.levels[1].time) / 200;
  Fluxes least;
  for (const double h : {-spacing, spacing}) {
    std::vector<Vec> velocities;
    space_.ranks.together(
        [&] { velocities = space_.sample_velocities(state.now(), Stencil::one_sided(now, h)); });
    const Fluxes fluxes = integrate(state, velocities, parts);
    if (std::abs(fluxes.inward) <= noticeable * scale_ + 1e-13 * fluxes.reach / spacing ||
        least.inward * fluxes.inward < 0)
      return {};
    if (least.inward == 0 || std::abs(fluxes.inward) < std::abs(least.inward)) least = fluxes;
  }
  return least;
}

FluxBalance::Fluxes FluxBalance::over_the_step(const State& state, int parts) const {
  const double from = state.levels[1].time;
  const double span = (state.now().time - from) / parts;
  State middle({state.now()});
  std::vector<Vec> before = state.levels[1].positions;
  TimeLevel after = state.now();
  Fluxes mean;
  for (int part = 1; part <= parts; ++part) {
    after.shape_time = part == parts ? state.now().shape_time : from + part * span;
    space_.ranks.together([&] { space_.place(after); });
    middle.now().time = from + (part - 0.5) * span;
    for (std::size_t node = 0; node < before.size(); ++node) {
      middle.now().positions[node] = (before[node] + after.positions[node]) / 2;
      middle.mesh_velocities[node] = (after.positions[node] - before[node]) / span;
    }
    const Fluxes fluxes = integrate(middle, {}, 1);
    mean.inward += fluxes.inward / parts;
    mean.crossing += fluxes.crossing / parts;
    mean.reach = fluxes.reach;
    before = after.positions;
  }
  if (std::abs(mean.inward) <= 1e-13 * mean.reach / span) mean.inward = 0;
  return mean;
}

FluxBalance::Fluxes FluxBalance::true_fluxes(const State& state, double allowed) const {
  // A cheap rule settles most cases. Only a fine one may convict, since the data may have jumps.
  const auto settled = [&](const auto& measure, double limit) {
    const Fluxes rough = measure(2);
    return std::abs(rough.inward) <= limit ? rough : measure(256);
  };
  if (!space_.motion.moves() || state.rate_weight() == 0)
    return settled([&](int parts) { return integrate(state, {}, parts); }, allowed);
  const Fluxes now = settled([&](int parts) { return at_this_time(state, parts); }, allowed);
  if (std::abs(now.inward) > refused * scale_ || space_.motion.is_coupled()) return now;
  const Fluxes mean =
      settled([&](int parts) { return over_the_step(state, parts); }, refused * scale_);
  return std::abs(mean.inward) > refused * std::max(scale_, mean.crossing) ? mean : now;
}

void FluxBalance::judge(double defect, const State& state, Journal& journal) {
  const auto allowed = [&] { return (warned_ ? refused : noticeable) * scale_; };
  if (std::abs(defect) <= allowed()) return;
  const Fluxes given = integrate(state, state.wall_velocities, 2);
  // A curved wall that only slides along itself has a flux from the error of its shape.
  scale_ = std::max(scale_, given.crossing + 0.01 * given.sliding);
  if (scale_ == 0 || std::abs(defect) <= allowed()) return;

  const auto describe = [](double flux, double crossing) {
    return fmt::format("a net {} flux of {}, where {} crosses the boundary in all",
                       flux > 0 ? "inward" : "outward", to_text(std::abs(flux)), to_text(crossing));
  };
  const Fluxes found = true_fluxes(state, allowed());
  const std::string finding = fmt::format("{}, but the boundary values give {}", defaults::enclosed,
                                          describe(found.inward, found.crossing));
  if (std::min(std::abs(found.inward), std::abs(defect)) > refused * scale_) {
    throw Error(Status::bad_input, finding + ". " + defaults::net_flux_advice);
  }
  if (warned_) return;
  if (std::abs(found.inward) > noticeable * scale_) {
    warned_ = true;
    journal.warn(finding + ". It is spread over the domain.");
  } else if (given.crossing > 0.1 * given.sliding &&
             std::abs(defect - given.inward) > 0.02 * scale_) {
    warned_ = true;
    journal.warn(
        "the boundary values balance, but the mesh is so coarse that their values at the nodes "
        "give " +
        describe(defect, given.crossing) + ". It is spread over the domain. " +
        defaults::coarse_flux_advice);
  }
}

}  // namespace runnel
