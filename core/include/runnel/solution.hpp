#pragma once

#include <span>
#include <vector>

#include "runnel/cell_state.hpp"
#include "runnel/communicator.hpp"
#include "runnel/curve.hpp"
#include "runnel/local_mesh.hpp"

namespace runnel {

/// This rank's view of the present state, for monitors, writers and estimators.
class Solution : public Component {
 public:
  virtual const Communicator& ranks() const = 0;
  virtual const LocalMesh& mesh() const = 0;
  virtual std::span<const Field> fields() const = 0;
  virtual Instant instant() const = 0;
  virtual std::span<const Vec> positions() const = 0;
  /// Fills `state` with the geometry and the field values of one of this rank's cells.
  virtual void load(Index cell, CellState& state) const = 0;
  /// Whether the field is determined only up to a constant that no condition sets. It is then
  /// reported with zero mean.
  virtual bool has_open_level(const Field& field) const = 0;

  /// Replaces each node's `width` numbers by their sums over the ranks that hold it. Collective.
  virtual void sum_at_nodes(std::span<double> numbers, int width) const = 0;
  /// The same, and over its periodic images. Collective.
  virtual void sum_at_images(std::span<double> numbers, int width) const = 0;
  /// The reactions that the boundary exerts on one field: the residual of the elements' equations
  /// without boundary terms, tested with each node's basis function. They are ordered by node, then
  /// component, and come from this rank's cells only. Among periodic images, one node holds the sum
  /// for all.
  virtual std::vector<double> reactions(const Field& field) const = 0;

  /// Whether a field exists on a local cell. Elsewhere it reads as zero.
  virtual bool covers(const Field& field, Index cell) const = 0;
  /// The fields from `Context::add_kept_field`.
  virtual std::span<const Field> kept_fields() const = 0;
  /// A kept field's coefficients on a local cell, by component and then shape function. Each cell
  /// has its own. They start at zero, and the monitor that declared the field may change them.
  virtual std::span<double> kept_values(const Field& field, Index cell) const = 0;
  /// Whether a field may jump between cells: by its space, or by `Context::cut_field`.
  virtual bool has_jumps(const Field& field) const = 0;
};

}  // namespace runnel
