#pragma once

#include <string>
#include <vector>

#include "runnel/mesh.hpp"

namespace runnel {

/// A set of coarse cells that a case can name.
struct Region {
  std::string name;
  std::vector<Index> cells{};
  int number = none;  ///< A second way to name it, such as a Gmsh group number.
};

/// Optional interface of a `Mesh` whose cells have names, for the elements' key `region`.
class RegionMesh {
 public:
  virtual ~RegionMesh() = default;
  /// The regions of the mesh that `generate` last returned. They may overlap.
  virtual std::vector<Region> regions() const = 0;
};

}  // namespace runnel
