#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "runnel/moving_domain.hpp"
#include "runnel/toolkit/fluids.hpp"
#include "runnel/toolkit/neighbours.hpp"

namespace runnel {

/// Not a plugin: sorts a condition's faces into those of a fluid and those of a solid.
struct SolidFaces {
  SolidFaces(const Setting& settings, const Context& context) {
    if (context.all<SolidBody>().empty()) return;
    const std::vector<const Fluid*> fluids = fluids_by_cell(context);
    const Neighbours& neighbours = context.neighbours();
    for (const Face face : context.coarse_faces(settings["on"], solid_cells(context))) {
      const Index beyond = neighbours.across(face).cell;
      if (beyond == none || fluids[beyond] == nullptr) dry.push_back(face);
    }
    has_fluid = dry.empty() ||
                !context.coarse_faces(settings["on"], {fluids.begin(), fluids.end()}).empty();
  }

  std::vector<Face> dry;  ///< The solid's faces that no fluid touches.
  bool has_fluid = true;
};

/// The field on whose equations a force acts: the fluid's velocity, or the solid's.
inline Field loaded_field(const Setting& settings, const Context& context) {
  const SolidFaces faces(settings, context);
  if (faces.dry.empty()) return context.field("velocity", settings);
  if (faces.has_fluid)
    settings["on"].fail(
        "these faces belong to a fluid and to a solid. Give one condition for each.");
  return context.all<SolidBody>()[0]->solid_velocity();
}

/// For a wall: holds a solid that lies against it. Returns the fluid's velocity, if the wall also
/// touches a fluid.
inline std::optional<Field> hold_solid(const Setting& settings, Context& context,
                                       ZeroValues::Part part) {
  const SolidFaces faces(settings, context);
  if (!faces.dry.empty())
    context.add_helper(
        std::make_unique<ZeroValues>(faces.dry, context.displacement(), part, settings.where()));
  return faces.has_fluid ? std::optional(context.field("velocity", settings)) : std::nullopt;
}

}  // namespace runnel
