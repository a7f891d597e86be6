#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/table.hpp"
#include "mesh/refined_mesh.hpp"
#include "parallel/tpetra.hpp"
#include "space/physics.hpp"

namespace runnel {

/// Numbers this rank's values, free or not: those that it owns, then ghosts. Periodic images
/// share one value. The root rank owns the unknowns that are off the mesh.
class ValueLayout {
 public:
  /// Collective. The mesh and the physics must outlive this.
  ValueLayout(const RefinedMesh& mesh, const Physics& physics, const Communicator& ranks);

  Index size() const { return size_of(blocks_); }
  Index owned() const { return owned_; }
  const Halo& halo() const { return halo_; }
  /// Per value: its field, or its group of unknowns.
  std::span<const std::uint8_t> blocks() const { return blocks_; }

  /// Per value: the index of its component among the components of all fields. The groups of
  /// unknowns off the mesh are numbered after those.
  std::vector<int> components() const;
  /// Once each rank has set the values of its own cells, this gives all ranks the same ones.
  /// Collective.
  void share_from_cells(std::span<double> values) const;

  /// By field, then component, then shape function. A field that the cell lacks has `absent()`.
  std::span<const Index> of_cell(Index cell) const { return cells_[cell]; }
  std::span<const Index> of_cell(Index cell, const Field& field) const;
  /// `none` if the field has no value there. For the cut field, it returns the value of the first
  /// layer at the site.
  Index at_site(Index site, const Field& field, int component) const;
  /// The value of one layer of the cut field; `none` if that layer does not touch the site.
  Index in_layer(Index site, int layer) const;
  /// The one value, constrained to zero, that stands for a field outside its region. It is `none`
  /// if every field is on every cell.
  Index absent() const { return absent_; }
  /// Where `Instant::unknowns` start.
  Index first_off_mesh() const { return first_off_mesh_; }
  Index off_mesh_count() const { return off_mesh_count_; }

 private:
  bool is_on(Index cell, const Field& field) const;
  int count_at(Index site, const Field& field) const;
  void number_site(Index site);
  void number_owned(const Communicator& ranks);
  void number_off_mesh();
  std::vector<GlobalIndex> number_ghosts(const Communicator& ranks);
  void list_cell_values();

  const RefinedMesh& mesh_;
  const Physics& physics_;
  Index owned_ = 0;
  Index absent_ = none;
  Index first_off_mesh_ = 0;
  Index off_mesh_count_ = 0;
  std::vector<std::uint8_t> blocks_;
  std::vector<Index> first_at_site_;
  std::vector<Index> first_private_;  ///< Per cell: the first value that is the cell's alone.
  Table<Index> cells_;
  Halo halo_;
};

}  // namespace runnel
