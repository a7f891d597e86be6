#pragma once

#include <memory>
#include <span>

#include "runnel/curve.hpp"

namespace runnel {

/// A patch bounded by four curves. Along each curve, the block coordinate must increase from the
/// first s of the range to the last.
struct MacroBlock {
  std::shared_ptr<const Curve> south;
  std::shared_ptr<const Curve> east;
  std::shared_ptr<const Curve> north;
  std::shared_ptr<const Curve> west;
};

/// Optional interface of a `Mesh`, for the `macro_element` node update.
class MacroMesh {
 public:
  virtual ~MacroMesh() = default;

  virtual std::span<const MacroBlock> blocks() const = 0;
  virtual int block_of(Index cell) const = 0;
  /// Where one of a coarse cell's nodes lies in the cell's block, within the unit square.
  virtual Vec block_coordinates(Index cell, int node) const = 0;
};

}  // namespace runnel
