#pragma once

#include <array>
#include <vector>

#include "runnel/cells.hpp"
#include "runnel/mesh.hpp"

namespace runnel {

/// A point given by a cell and local coordinates in it.
struct CellPoint {
  Index cell = none;
  Vec local;
};

/// In the plane: a node on the side of a coarser cell. Its position is a weighted sum of that
/// side's nodes. `LocalMesh::hanging_links` says the same in any dimension.
struct HangingNode {
  Index node = none;
  std::array<Index, 3> masters{};
  std::array<double, 3> weights{};
};

/// A face that lies on a side of its coarse cell.
struct FacePart {
  Face face;
  Face coarse;
  double start = 0;  ///< In the plane: the fraction of the coarse side at which it starts.
  double end = 1;
};

/// One rank's part of the refined mesh: its own cells, their nodes, and the masters of any hanging
/// nodes among them.
struct LocalMesh {
  int dimension = 2;
  Cells cells;
  std::vector<Index> coarse_cells;   ///< Per cell: the coarse cell that it lies in.
  std::vector<int> levels;           ///< Per cell: its refinement level; 0 for a coarse cell.
  std::vector<CellPoint> origins;    ///< Per node: where it lies in the coarse mesh.
  std::vector<Vec> start_positions;  ///< Per node: where it is at the start time.
  std::vector<HangingNode> hanging_nodes;
  std::vector<FacePart> face_parts;
  /// Differs between any two meshes of a run, so it can be used to invalidate a cache.
  int version = 0;
  /// Whether x runs along an axis and y is the radius, so that integrals have the weight 2 pi y.
  bool is_axisymmetric = false;
  /// A hanging node lies on an edge or side of a coarser cell, and is a weighted sum of masters
  /// there.
  struct HangingLink {
    Index node;
    Index master;
    double weight;
  };
  std::vector<HangingLink> hanging_links{};  ///< The links of one node are consecutive.

  Index node_count() const { return size_of(origins); }
};

}  // namespace runnel
