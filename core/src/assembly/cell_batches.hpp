#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "space/discretisation.hpp"

namespace runnel {

/// Cells of one shape, one to a lane, on which the same elements act. Spare lanes repeat the last
/// cell.
struct Batch {
  CellShape shape = CellShape::quadrilateral;
  int side = none;  ///< In a batch of faces: their side of the cells.
  int count = 0;
  std::array<Index, Pack::lanes> cells{};
  bool moves = false;
  bool follows_unknowns = false;
  std::size_t first_coordinate = 0;

  /// How many coordinates each cell's nodes have.
  std::size_t coordinates() const {
    return static_cast<std::size_t>(dimension_of(shape)) * node_count(shape);
  }
};

/// Cells or faces in batches, with their geometry packed for the kernels.
class CellBatches {
 public:
  /// All of this rank's cells, at their start positions.
  explicit CellBatches(const Discretisation& space);
  /// The cells of these faces.
  CellBatches(const Discretisation& space, std::vector<Face> faces);

  std::span<const Batch> batches() const { return batches_; }
  /// Packs the geometry of the batches that move.
  void update(const State& state);
  /// A block that has the batch's geometry, and no values yet.
  CellBlock block(const Batch& batch) const;

  /// A place where a cell is turned inside out, if there is one; among all cells, or those that
  /// move.
  std::optional<CellPoint> find_inversion(bool moving_only) const;
  /// Per value: the integral of its shape function over this rank's cells; zero for other fields.
  std::vector<double> basis_integrals(const Field& field) const;

 private:
  template <class VectorAt>
  void pack(const Batch& batch, const VectorAt& vector_at, std::vector<Pack>& packs) const;

  const Discretisation& space_;
  std::vector<Batch> batches_;
  std::vector<Pack> positions_;
  std::vector<Pack> mesh_velocities_;
  std::vector<Pack> wall_velocities_;
  std::vector<Pack> zeros_;  ///< The velocities of the batches that stand still.
};

}  // namespace runnel
