#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "runnel/types.hpp"

namespace runnel {

/// The finite element space of a field. Its polynomials are in local coordinates, and all bases are
/// nodal.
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
  /// Whether it is a Lagrange multiplier, such as pressure: it does not appear in its own
  /// equations, and adding a constant to it may leave all equations unchanged.
  bool is_constraint = false;

  Index id = none;               ///< Its place among the case's fields; set by the core.
  Index first_component = none;  ///< Its place among all fields' components; set by the core.

  int size() const { return size_of(components); }
  /// A field whose name is in brackets is an auxiliary field of a numerical method. Writers and
  /// probes leave it out.
  bool is_internal() const { return name.starts_with('('); }
};

}  // namespace runnel
