#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "incomplete_lu.hpp"

namespace runnel::multigrid {

/// What all coarse levels have in common.
struct LevelTraits {
  std::vector<bool> is_constraint;  ///< By slot.
  bool is_of_simplices = false;     ///< Whether the cells are triangles or tetrahedra.
};

/// Makes a coarse level's matrix one that smoothers can work on. All its fields have the same
/// nodes, so a pressure needs a Laplacian beside it to be stable; and convection needs upwinding.
template <int Size>
class Stabiliser {
 public:
  Stabiliser(SparseRows<Block<Size>>& matrix, const Nodes& nodes, const LevelTraits& traits,
             const std::vector<Vec>& positions, const std::vector<Slots<Size>>& exists)
      : matrix_(matrix),
        nodes_(nodes),
        is_constraint_(traits.is_constraint),
        is_of_simplices_(traits.is_of_simplices),
        positions_(positions),
        exists_(exists) {}

  /// Nodes that are off the mesh are left alone. Collective.
  void apply() {
    Nodes columns = nodes_;
    whole_ = stacked(matrix_, nodes_.ghost_rows(matrix_, columns));
    find_opposites();
    upwind();
    diagonals_.resize(matrix_.size());
    for (Index row = 0; row < matrix_.size(); ++row) {
      for (int slot = 0; slot < Size; ++slot)
        diagonals_[row].all[slot] = diagonal(row).at(slot, slot);
    }
    nodes_.fill_ghosts(diagonals_);
    if (is_of_simplices_) find_shortest_links();
    for (int slot = 0; slot < Size; ++slot) {
      if (is_constraint_[slot]) add_laplacian(slot);
    }
  }

 private:
  Block<Size>& diagonal(Index row) { return matrix_.values[find_entry(matrix_, row, row)]; }

  void find_opposites() {
    opposites_.reserve(matrix_.columns.size());
    for (Index row = 0; row < matrix_.size(); ++row) {
      each_entry(matrix_, row, [&](Index column, const Block<Size>& /*entry*/) {
        const auto end = whole_.columns.begin() + whole_.starts[column + 1];
        const auto found = std::find(whole_.columns.begin() + whole_.starts[column], end, row);
        const bool is_link = found != end && column != row && !std::isnan(positions_[row].x) &&
                             !std::isnan(positions_[column].x);
        opposites_.push_back(is_link ? static_cast<Index>(found - whole_.columns.begin()) : none);
      });
    }
  }

  /// Calls `use(column, entry, opposite)` for each link of a node to another on the mesh.
  template <class Use>
  void each_link(Index row, const Use& use) {
    each_entry(matrix_, row, [&](Index column, Block<Size>& entry) {
      const Index opposite = opposites_[&entry - matrix_.values.data()];
      if (opposite != none) use(column, entry, whole_.values[opposite]);
    });
  }

  void upwind() {
    for (Index row = 0; row < matrix_.size(); ++row) {
      Block<Size>& own = diagonal(row);
      each_link(row, [&](Index /*column*/, Block<Size>& entry, const Block<Size>& opposite) {
        for (int slot = 0; slot < Size; ++slot) {
          const float diffusion = is_constraint_[slot] ? 0
                                                       : upwind_diffusion(entry.at(slot, slot),
                                                                          opposite.at(slot, slot));
          entry.add(slot, slot, -diffusion);
          own.add(slot, slot, diffusion);
        }
      });
    }
  }

  double length(Index row, Index column) const {
    return norm(positions_[column] - positions_[row]);
  }

  void find_shortest_links() {
    shortest_.assign(matrix_.size(), HUGE_VAL);
    for (Index row = 0; row < matrix_.size(); ++row) {
      each_link(row,
                [&](Index column, const Block<Size>& /*entry*/, const Block<Size>& /*opposite*/) {
                  shortest_[row] = std::min(shortest_[row], length(row, column));
                });
    }
    nodes_.fill_ghosts(shortest_);
  }

  /// The long links of thin simplices need more weight. By experiment, that saves three iterations
  /// in four on a boundary layer of tetrahedra, and only does harm on stretched quadrilaterals.
  float stretch(Index row, Index column) const {
    if (shortest_.empty()) return 1;
    return static_cast<float>(
        std::max(1.0, length(row, column) / (1.8 * std::max(shortest_[row], shortest_[column]))));
  }

  /// A link's share of the diagonal of B D^-1 G, where D is the diagonal of the other fields.
  float link_weight(int slot, Index row, Index column, const Block<Size>& entry,
                    const Block<Size>& opposite) const {
    float sum = 0;
    for (int other = 0; other < Size; ++other) {
      if (is_constraint_[other]) continue;
      if (diagonals_[column][other] != 0)
        sum += entry.at(slot, other) * opposite.at(other, slot) / diagonals_[column][other];
      if (diagonals_[row][other] != 0)
        sum += opposite.at(slot, other) * entry.at(other, slot) / diagonals_[row][other];
    }
    // Half would be the mean of the two ends; somewhat more takes the fewest iterations.
    return 0.75F * stretch(row, column) * sum;
  }

  /// Per node: whether it alone lacks the slot, as where an enclosed flow's pressure is held. The
  /// Laplacian must feel that, or coarser levels would be singular.
  std::vector<int> held_nodes(int slot) {
    std::vector<int> is_held(matrix_.size());
    for (Index row = 0; row < matrix_.size(); ++row) {
      if (exists_[row][slot] != 0) continue;
      is_held[row] = 1;
      each_link(row,
                [&](Index column, const Block<Size>& /*entry*/, const Block<Size>& /*opposite*/) {
                  if (exists_[column][slot] == 0) is_held[row] = 0;
                });
    }
    nodes_.fill_ghosts(is_held);
    return is_held;
  }

  /// The finer levels have passed on a Laplacian of their own, and this adds only what that lacks.
  void add_laplacian(int slot) {
    std::vector<float> wanted(matrix_.size());
    std::vector<float> lacking(matrix_.size());
    for (Index row = 0; row < matrix_.size(); ++row) {
      each_link(row, [&](Index column, const Block<Size>& entry, const Block<Size>& opposite) {
        wanted[row] += link_weight(slot, row, column, entry, opposite);
      });
      if (wanted[row] != 0)
        lacking[row] = std::clamp(1 + diagonals_[row][slot] / wanted[row], 0.0F, 1.0F);
    }
    nodes_.fill_ghosts(wanted);
    nodes_.fill_ghosts(lacking);
    const std::vector<int> is_held = held_nodes(slot);
    for (Index row = 0; row < matrix_.size(); ++row) {
      Block<Size>& own = diagonal(row);
      const bool is_cut_off = wanted[row] == 0 && diagonals_[row][slot] == 0;
      each_link(row, [&](Index column, Block<Size>& entry, const Block<Size>& opposite) {
        // A node with only walls around it takes the mean of its neighbours.
        const float weight = is_cut_off ? 0.01F * wanted[column]
                                        : (lacking[row] + lacking[column]) / 2 *
                                              link_weight(slot, row, column, entry, opposite);
        entry.add(slot, slot, weight);
        own.add(slot, slot, -weight - (is_held[column] != 0 ? 0.01F * wanted[row] : 0));
      });
    }
  }

  SparseRows<Block<Size>>& matrix_;
  const Nodes& nodes_;
  const std::vector<bool>& is_constraint_;
  bool is_of_simplices_;
  const std::vector<Vec>& positions_;
  const std::vector<Slots<Size>>& exists_;

  SparseRows<Block<Size>> whole_;  ///< The matrix as it was, with the rows of the ghosts too.
  /// Per entry of the matrix: the place in `whole_` of the one across the diagonal, or `none`.
  std::vector<Index> opposites_;
  std::vector<Slots<Size>> diagonals_;
  std::vector<double> shortest_;  ///< Per node: the length of its shortest link, on simplices.
};

}  // namespace runnel::multigrid
