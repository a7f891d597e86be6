#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "runnel/boundary_condition.hpp"
#include "runnel/element.hpp"
#include "runnel/node_update.hpp"
#include "runnel/structure.hpp"
#include "space/cut.hpp"
#include "space/regions.hpp"

namespace runnel {

/// A component, and the place in the case that it came from. The model owns the component.
template <class Interface>
struct Placed {
  Interface* component;
  std::string name;
  std::string where;
};

/// All that defines the equations, on any refinement of the coarse mesh.
struct Physics {
  bool is_axisymmetric = false;
  /// Where a point of a coarse cell lies at the start time, before any node update.
  std::function<Vec(const CellPoint&)> start_position;
  Regions regions;
  std::vector<Field> fields;
  std::vector<Field> kept_fields;  ///< See `Context::add_kept_field`.
  std::vector<UnknownGroup> groups;
  std::vector<Placed<Element>> elements;
  std::vector<Placed<BoundaryCondition>> conditions;
  /// Conditions that components have added; see `Context::add_helper`.
  std::vector<Placed<BoundaryCondition>> helpers;
  NodeUpdate* node_update = nullptr;
  // These are places among the fields; see `moving_domain.hpp`.
  Index displacement = none;
  Index solid_velocity = none;
  std::vector<Index> velocities;  ///< Those that follow the displacement on a solid's nodes.
  /// The fields from `Context::add_face_field`, with their faces.
  std::vector<std::pair<Index, BoundarySelection>> face_fields;
  Cut cut;
  /// The fields to which, as their elements declare, a constant can be added; see `NullSpace`.
  std::vector<Index> constant_fields;

  /// The helpers, and then the case's conditions.
  std::vector<const Placed<BoundaryCondition>*> all_conditions() const {
    std::vector<const Placed<BoundaryCondition>*> list;
    for (const auto* part : {&helpers, &conditions}) {
      for (const auto& placed : *part) list.push_back(&placed);
    }
    return list;
  }

  std::vector<const BoundaryCondition*> condition_list() const {
    std::vector<const BoundaryCondition*> list;
    for (const auto& placed : conditions) list.push_back(placed.component);
    return list;
  }
  /// The first vector field that shares an element with a constraint field; null if there is none.
  const Field* vector_constrained_by(const Field& constraint) const {
    for (const auto& placed : elements) {
      const std::vector<Field> used = placed.component->fields();
      if (std::ranges::count(used, constraint.id, &Field::id) == 0) continue;
      for (const Field& field : used) {
        if (field.size() >= 2 && !field.is_constraint) return &fields[field.id];
      }
    }
    return nullptr;
  }

  /// A block is a set of values with the same units: one field, or one group of unknowns off the
  /// mesh.
  int block_count() const { return size_of(fields) + size_of(groups); }
  const std::string& block_name(int block) const {
    return block < size_of(fields) ? fields[block].name : groups[block - size_of(fields)].name;
  }
  bool is_constraint(int block) const {
    return block < size_of(fields) ? fields[block].is_constraint
                                   : groups[block - size_of(fields)].is_constraint;
  }
};

}  // namespace runnel
