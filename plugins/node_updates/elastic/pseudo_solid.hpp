#pragma once

#include <memory>
#include <span>
#include <vector>

#include "runnel/mesh.hpp"

namespace runnel {

/// Linear elasticity on a mesh in its start position, driven by the nodes of some of its faces.
class PseudoSolid {
 public:
  struct Material {
    double stiffening;
    double poisson_ratio;
    bool sliding;
  };

  /// The mesh must outlive this.
  PseudoSolid(const CoarseMesh& mesh, std::span<const Face> driven, Material material);
  ~PseudoSolid();

  /// Takes the start positions with the driven nodes moved, and moves the others.
  void follow(std::span<Vec> positions) const;

  /// In how many directions a node is free. It is fewer than the dimension if the node slides.
  int freedom(Index node) const { return freedom_[node]; }

 private:
  std::vector<int> freedom_;
  struct System;
  const CoarseMesh& mesh_;
  std::unique_ptr<System> system_;
};

}  // namespace runnel
