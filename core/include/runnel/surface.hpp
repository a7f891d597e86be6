#pragma once

#include <functional>
#include <map>
#include <span>
#include <string_view>
#include <vector>

#include "runnel/curve.hpp"
#include "runnel/local_mesh.hpp"

namespace runnel {

/// The true shape of a boundary of a 3D mesh. Refined nodes land on it, and a node update can make
/// the mesh follow its motion.
class Surface : public Component {
 public:
  static constexpr std::string_view kind = "surfaces";

  /// The point of the surface, at the start time, that is nearest to a point close by.
  virtual Vec project(Vec point) const = 0;
  /// How far a point of the surface has moved since the start time.
  virtual Vec displacement(Vec /*start*/, const Instant& /*instant*/) const { return {}; }
  virtual bool moves() const { return false; }
};

/// Bends the coarse cells so that their faces follow the surfaces that they are tied to. If a case
/// has surfaces, `Context::all<SurfaceMap>()` gives its one map.
class SurfaceMap : public Component {
 public:
  /// The mesh must outlive this.
  SurfaceMap(const CoarseMesh& mesh, std::map<Face, const Surface*> ties);

  const std::map<Face, const Surface*>& ties() const { return ties_; }
  Vec start_position(const CellPoint& point) const;
  /// Interpolates the displacements of the coarse nodes, and corrects the result so that tied faces
  /// move with their surfaces. The nodes of those faces must have their surfaces' displacements.
  Vec displacement(const CellPoint& point, std::span<const Vec> of_nodes,
                   const Instant& instant) const;

 private:
  using Surfaces = std::vector<const Surface*>;
  /// Returns the exact value at a point on these surfaces, given an estimate of it.
  using Target = std::function<Vec(const Surfaces&, Vec local, Vec estimate)>;

  Vec corrected(const CellPoint& point, std::span<const Vec> of_nodes, const Target& target) const;

  const CoarseMesh& mesh_;
  std::map<Face, const Surface*> ties_;
  std::map<Index, Surfaces> of_edge_;  ///< By the edge's middle node.
};

}  // namespace runnel
