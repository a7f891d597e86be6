#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "space/discretisation.hpp"

namespace runnel {

/// Cells of one shape, one to a lane. Spare lanes repeat the last cell.
struct Batch {
  CellShape shape = CellShape::quadrilateral;
  int count = 0;
  std::array<Index, Pack::lanes> cells{};
  bool moves = false;
  bool follows_unknowns = false;
  std::size_t first_coordinate = 0;

  std::size_t coordinates() const { return 2 * static_cast<std::size_t>(node_count(shape)); }
};

/// The cells in batches, with their geometry packed for the kernels.
class CellBatches {
 public:
  explicit CellBatches(const Discretisation& space);

  std::span<const Batch> batches() const { return batches_; }
  /// Packs the geometry of the batches that move.
  void update(const State& state);
  std::span<const Pack> positions(const Batch& batch) const;
  std::span<const Pack> mesh_velocities(const Batch& batch) const;

  /// A place where a cell is turned inside out, if there is one; among all cells, or those that
  /// move.
  std::optional<CellPoint> find_inversion(bool moving_only) const;
  /// Per value: the integral of its basis function over this rank's cells; zero for other fields.
  std::vector<double> basis_integrals(const Field& field) const;

 private:
  void pack(const Batch& batch, std::span<const Vec> vectors, std::vector<Pack>& packs) const;

  const Discretisation& space_;
  std::vector<Batch> batches_;
  std::vector<Pack> positions_;
  std::vector<Pack> mesh_velocities_;
};

}  // namespace runnel
