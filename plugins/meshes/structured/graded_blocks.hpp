#pragma once

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "runnel/toolkit/block_mesh.hpp"
#include "runnel/toolkit/curves.hpp"

namespace runnel {

/// Not a plugin: what `rectangle`, `box` and `tube` share. It is a plane mesh of blocks with
/// straight sides.
class GradedBlocks : public BlockMesh {
 public:
  using BlockMesh::limit_cells;
  using BlockMesh::uniform_lines;

  explicit GradedBlocks(double start_time = 0) : BlockMesh(start_time) {}

  /// `points` and their `numbers` run anticlockwise from the south-west; see `BlockMesh::Block`.
  void add_block(const std::array<Vec, 4>& points, const std::array<int, 4>& numbers,
                 std::array<std::vector<double>, 2> lines, std::array<std::string, 4> boundaries) {
    const auto side = [&](int from, int to) { return chord({points[from]}, {points[to]}); };
    add({{side(0, 1), side(1, 2), side(3, 2), side(0, 3)},
         numbers,
         std::move(lines),
         std::move(boundaries)});
  }

  /// The lines of nodes between 0 and 1. `grading` is the last cell's size over the first's, or an
  /// expression in s.
  static std::vector<double> graded_lines(int cells, const Setting& grading) {
    const Function& rule = grading.function();
    std::vector<double> lines =
        rule.is_constant() ? uniform_lines(cells) : mapped_lines(cells, grading);
    if (rule.is_constant()) {
      const double ratio = rule({});
      if (ratio <= 0) grading.fail("a ratio of cell sizes must be above 0.");
      if (ratio == 1 || cells == 1) return lines;
      const double growth = std::log(ratio) * cells / (cells - 1);
      for (double& line : lines) line = std::expm1(growth * line) / std::expm1(growth);
    }
    // Middle nodes in the middle keep the cells affine.
    for (std::size_t i = 1; i < lines.size(); i += 2) lines[i] = (lines[i - 1] + lines[i + 1]) / 2;
    return lines;
  }
};

}  // namespace runnel
