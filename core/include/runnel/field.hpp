#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "runnel/types.hpp"

namespace runnel {

/// The polynomials that hold a field, in local coordinates. All bases are nodal.
enum class Space : std::uint8_t {
  linear,               ///< Continuous Q1 or P1.
  quadratic,            ///< Continuous Q2 or P2.
  quadratic_bubble,     ///< Continuous Q2, or P2 with a cubic bubble.
  discontinuous_linear  ///< P1 in each cell.
};

/// An unknown function on the mesh.
struct Field {
  std::string name;
  /// A short name for each component, as in the trace: {"u", "v"}.
  std::vector<std::string> components;
  Space space = Space::quadratic;
  /// A Lagrange multiplier, such as pressure: its equations do not contain it, and adding a
  /// constant to it may leave all equations unchanged.
  bool is_constraint = false;

  Index id = none;               ///< Its place among the case's fields; set by the core.
  Index first_component = none;  ///< Its place among all fields' components; set by the core.

  int size() const { return size_of(components); }
  /// A field whose name is in brackets only serves a method. Writers and probes leave it out.
  bool is_internal() const { return name.starts_with('('); }
};

}  // namespace runnel
