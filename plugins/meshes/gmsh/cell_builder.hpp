#pragma once

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "listing.hpp"
#include "runnel/mesh.hpp"
#include "runnel/setting.hpp"

namespace runnel::msh {

/// Turns Gmsh's elements into quadratic cells with positive orientation. It drops repeated cells
/// and unused nodes.
class CellBuilder {
 public:
  /// Errors point at `file`.
  CellBuilder(const Listing& listing, const Setting& file);
  virtual ~CellBuilder() = default;

  /// Adds the elements of all blocks of the listing's dimension.
  virtual void build() = 0;
  /// The faces with these corners, as `Listing::Group` has them. Inside the mesh, it takes the side
  /// whose outward normal is that of the listed face. What lies on no cell is left out.
  virtual std::vector<Face> faces_with(std::span<const std::size_t> corners) const = 0;

  [[noreturn]] void refuse(const std::string& problem) const {
    file_.fail(file_.text() + ' ' + problem);
  }
  Vec position(std::size_t tag) const;
  /// The node of a corner's tag; `none` if no cell has it.
  Index known_corner(std::size_t tag) const;
  /// The half-open range of the cells that were made from a Gmsh element.
  std::array<Index, 2> cells_of(std::size_t element) const;

  CoarseMesh mesh;

 protected:
  /// Calls `add_cells` unless an earlier element had the same corners, and records the result.
  void add_element(std::size_t element, std::span<const std::size_t> corners,
                   const std::function<void()>& add_cells);
  Index add_node(Vec at);
  /// Adds the node if it is new.
  Index corner(std::size_t tag);
  [[noreturn]] void refuse_type(const Listing::Block& block) const;

  const Listing& listing() const { return listing_; }

 private:
  const Listing& listing_;
  const Setting& file_;
  std::unordered_map<std::size_t, Vec> positions_;
  std::unordered_map<std::size_t, Index> corners_;
  std::map<Listing::Tags, std::array<Index, 2>> cells_by_corners_;
  std::unordered_map<std::size_t, std::array<Index, 2>> cells_by_element_;
};

std::unique_ptr<CellBuilder> make_plane_builder(const Listing& listing, const Setting& file);
/// If the mesh has only hexahedra, they are kept. Otherwise every cell is cut into tetrahedra.
std::unique_ptr<CellBuilder> make_volume_builder(const Listing& listing, const Setting& file);

}  // namespace runnel::msh
