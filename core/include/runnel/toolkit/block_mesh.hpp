#pragma once

#include <array>
#include <string>
#include <vector>

#include "runnel/macro_mesh.hpp"
#include "runnel/mesh.hpp"
#include "runnel/setting.hpp"

namespace runnel {

/// A mesh of structured blocks, placed by the transfinite map. A derived class's constructor adds
/// the blocks. Sides are counted south, east, north, west.
class BlockMesh : public Mesh, public MacroMesh {
 public:
  CoarseMesh generate() const override;
  std::span<const MacroBlock> blocks() const override { return edges_; }
  int block_of(Index cell) const override;
  Vec block_coordinates(Index cell, int node) const override;

 protected:
  struct Block {
    MacroBlock edges;
    /// A number for each corner, anticlockwise from the south-west. Blocks are joined where they
    /// share numbers.
    std::array<int, 4> corners{};
    /// For each axis, the block coordinates of the grid lines of nodes: 2 n + 1 of them for n
    /// cells.
    std::array<std::vector<double>, 2> lines;
    /// The boundary that each side belongs to; empty inside the domain.
    std::array<std::string, 4> boundaries{};
    /// The curve that a side lies on, if any. The side's edge must be an `arc` of it.
    std::array<std::shared_ptr<const Curve>, 4> curves{};
  };

  explicit BlockMesh(double start_time) : start_time_(start_time) {}

  void add(Block block);
  /// Refuses, before any memory is spent, a mesh of more cells than Runnel can number.
  static void limit_cells(const Setting& settings, double cells);
  static std::vector<double> uniform_lines(int cells);
  /// Uniform lines moved by an expression in s, which must rise from 0 to 1.
  static std::vector<double> mapped_lines(int cells, const Setting& map);

 private:
  double start_time_;
  std::vector<Block> blocks_;
  std::vector<MacroBlock> edges_;
  std::vector<Index> first_cells_{0};
};

}  // namespace runnel
