#pragma once

#include <optional>
#include <vector>

#include "parallel/directory.hpp"
#include "runnel/local_mesh.hpp"
#include "runnel/octree_forest.hpp"
#include "runnel/toolkit/neighbours.hpp"

namespace runnel {

/// How the coarse cells touch, and their order as the trees of the forest.
class Topology {
 public:
  /// The mesh must outlive this.
  explicit Topology(const CoarseMesh& mesh);

  const CoarseMesh& mesh() const { return mesh_; }
  const Neighbours& neighbours() const { return neighbours_; }
  /// The least node among a corner and its periodic images.
  Index least_image(Index corner) const { return corner_classes_[corner]; }
  /// Trees are ordered so that any contiguous range of them is compact in space.
  Index cell_of_tree(Index tree) const { return cell_of_tree_[tree]; }
  /// The order depends on the cells' positions, even on their rounding. So leaves from another run,
  /// or from another value of a sweep, must be used with the order that they were made with.
  const std::vector<Index>& order() const { return cell_of_tree_; }
  void adopt_order(const std::vector<Index>& order) { cell_of_tree_ = order; }
  CellShape shape_of_tree(Index tree) const { return mesh_.cells.shapes[cell_of_tree(tree)]; }

  /// A key for a point that is the same from every cell that contains it.
  Key node_key(const CellPoint& point) const { return key(point, false); }
  /// Like `node_key`, but also the same for all periodic images of the point.
  Key site_key(const CellPoint& point) const { return key(point, true); }
  /// For a mesh of quadrilaterals.
  Connectivity connectivity() const;
  /// For a mesh of hexahedra.
  OctreeConnectivity octree_connectivity() const;

 private:
  Key key(const CellPoint& point, bool periodic) const;
  void join_periodic_images();
  std::vector<Face> neighbours_by_tree() const;
  std::vector<Index> corners_by_tree() const;
  Index edge_class(Index edge) const { return edge_classes_.empty() ? edge : edge_classes_[edge]; }

  const CoarseMesh& mesh_;
  std::vector<Index> cell_of_tree_;
  Neighbours neighbours_;
  std::vector<Index> corner_classes_;  ///< Per node: the least of its periodic images.
  /// The same per directed edge; empty if the mesh is not periodic.
  std::vector<Index> edge_classes_;
};

}  // namespace runnel
