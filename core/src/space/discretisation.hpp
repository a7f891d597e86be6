#pragma once

#include <vector>

#include "mesh/mesh_motion.hpp"
#include "space/state.hpp"
#include "space/value_layout.hpp"

namespace runnel {

/// One mesh, with its values numbered and its motion attached. Its parts refer to each other.
struct Discretisation {
  /// Collective. The node update now serves this mesh, and no earlier one.
  Discretisation(const Physics& equations, const Topology& coarse, std::vector<Leaf> leaves,
                 double start_time, const Communicator& communicator);
  Discretisation(const Discretisation&) = delete;
  Discretisation& operator=(const Discretisation&) = delete;
  ~Discretisation() = default;

  const Cells& cells() const { return mesh.local.cells; }
  Instant instant(const TimeLevel& level) const;
  /// Zero values, and nodes at their start positions.
  TimeLevel make_level(double time, double shape_time) const;
  /// Sets the level's positions. Where the node update places a node, it also sets the
  /// displacement.
  void place(TimeLevel& level) const;
  bool has_displacement() const { return physics.displacement != none; }
  /// The first of the displacement's values at a node.
  Index displacement_at(Index node) const { return first_displacements[node]; }
  bool is_in_solid(Index node) const;
  /// Recomputes the mesh velocities from the state's positions; with a displacement, from its
  /// values.
  void update_mesh_velocities(State& state) const;
  /// Where one of a cell's basis functions is one, and the others are zero.
  Vec position_of(const TimeLevel& level, Index cell, Space space, int function) const;
  /// The nodes' velocities, with the unknowns held as they are at this level.
  std::vector<Vec> sample_velocities(const TimeLevel& level, const Stencil& stencil) const;
  /// The velocity of the wall at a node, as boundary conditions see it; see
  /// `BoundaryNode::velocity`.
  Vec wall_velocity(const State& state, Index node) const;
  bool covers(const Field& field, Index cell) const {
    return physics.regions.covers(field, mesh.local.coarse_cells[cell]);
  }
  /// Where a kept field's coefficients on a cell start in `TimeLevel::kept`.
  std::size_t kept_place(const Field& field, Index cell) const;
  void load(const State& state, Index cell, CellState& result) const;
  /// Per block: the largest absolute value, or the block's typical size if that is larger.
  /// Collective.
  std::vector<double> magnitudes(std::span<const double> values) const;

  const Communicator& ranks;
  const Physics& physics;
  const Topology& topology;
  RefinedMesh mesh;
  ValueLayout layout;
  MeshMotion motion;
  std::vector<Index> first_displacements;  ///< Per node, if there is such a field.
  std::vector<Index> axis_nodes;           ///< In an axisymmetric case: the nodes on the axis.
  double axis_tolerance = 0;               ///< The radius below which a node counts as on the axis.
};

/// How many numbers these fields need on the largest cell of a dimension.
std::size_t room_per_cell(std::span<const Field> fields, int dimension);

}  // namespace runnel
