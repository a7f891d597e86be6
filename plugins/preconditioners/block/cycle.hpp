#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include "coarse_level.hpp"
#include "runnel/toolkit/linear_algebra.hpp"
#include "system_reader.hpp"

namespace runnel::multigrid {

/// One cycle of multigrid, on the system's scaled unknowns. Collective.
class Cycle : public Component {
 public:
  virtual void solve(std::span<const double> right_side, std::span<double> solution) = 0;
};

/// Where the system's components go on the coarse levels.
struct SlotLayout {
  /// It is `none` for one that has no slot, and gets only the smoother.
  std::vector<int> of_component;
  std::vector<bool> is_constraint;  ///< By slot.
};

/// The finest level, above that of the cells' corners.
template <class Part, int Size>
class CycleOf : public Cycle {
 public:
  CycleOf(FineSystem<Part> fine, const LinearSystem& system, const SlotLayout& layout)
      : fine_(std::move(fine)), matrix_(fine_.matrix), level_(fine_.matrix) {
    CornerInterpolation corners = system.details->corner_interpolation();
    const Communicator& ranks = matrix_.primary.ranks();
    // Each unknown off the mesh becomes one more node. Only the root rank has any.
    const auto is_off_mesh = [&](Index row) {
      return system.components[row] >= size_of(layout.of_component);
    };
    Index owned = corners.owned;
    for (Index row = 0; row < system.rows(); ++row) owned += is_off_mesh(row) ? 1 : 0;
    Nodes coarse(ranks, owned);
    std::vector<Slots<Size>> exists(owned);
    by_row_.columns.reserve(corners.weights.columns.size());
    for (Index row = 0; row < system.rows(); ++row) {
      const int slot = is_off_mesh(row) ? 0 : layout.of_component[system.components[row]];
      if (is_off_mesh(row)) {
        by_row_.columns.push_back(size_of(corners.positions));
        by_row_.values.push_back({1, slot});
        corners.positions.push_back({std::nan("")});
        if (width > 1) off_mesh_rows_.push_back(row);
      }
      each_entry(corners.weights, row, [&](Index corner, float weight) {
        if (slot == none) return;
        by_row_.columns.push_back(coarse.place_of(corners.ids[corner]));
        by_row_.values.push_back({weight, slot});
      });
      const bool is_at_corner = size_of(by_row_.columns) == by_row_.starts.back() + 1 &&
                                by_row_.values.back().weight > 0.999F &&
                                by_row_.columns.back() < owned;
      if (is_at_corner) exists[by_row_.columns.back()].all[slot] = 1;
      by_row_.starts.push_back(size_of(by_row_.columns));
    }
    // No node of a simplex lies between more than two corners.
    const bool is_of_simplices =
        !ranks.any(std::ranges::adjacent_find(corners.weights.starts, [](Index start, Index end) {
                     return end - start > 2;
                   }) != corners.weights.starts.end());
    corners.weights = {};
    find_links(coarse);
    typename CoarseLevel<Size>::Matrix matrix = coarse_matrix(coarse);
    mark_constraints(coarse, layout, exists);
    if (fine_.extra.values.empty() && off_mesh_rows_.empty()) by_row_ = {};
    coarse_ = std::make_unique<CoarseLevel<Size>>(
        std::move(matrix), std::move(coarse), std::move(corners.positions), std::move(exists),
        LevelTraits{layout.is_constraint, is_of_simplices});
  }

  void solve(std::span<const double> right_side, std::span<double> solution) override {
    const double norm = std::sqrt(matrix_.primary.ranks().sum(local_dot(right_side, right_side)));
    rest_.resize(right_side.size());
    const double unit = norm > 0 ? 1 / norm : 1;
    for (std::size_t row = 0; row < rest_.size(); ++row)
      rest_[row] = static_cast<float>(unit * right_side[row]) / fine_.scales[row];
    for (const Index row : fine_.constraint_rows) rest_[row] *= fine_.sign;
    load(f_, g_);
    correct(solution);
    level_.subtract(u_, p_, f_, g_);
    level_.smooth(f_, g_);
    for (Index node = 0; node < matrix_.primary.owned(); ++node) {
      f_[node] += u_[node];

      for (int k = 0; k < width; ++k) {
        if (const Index row = fine_.primary_rows[node][k]; row != none)
          solution[row] = entry_of(f_[node], k);
      }
    }
    for (Index node = 0; node < matrix_.constraints.owned(); ++node)
      solution[fine_.constraint_rows[node]] = g_[node] + p_[node];
    for (std::size_t row = 0; row < rest_.size(); ++row) solution[row] *= norm / fine_.scales[row];
  }

 private:
  static constexpr int width = FineSystem<Part>::width;

  /// A weight of interpolation, and the first slot that it is for.
  struct SlotWeight {
    float weight;
    int slot;
  };
  using Links = SparseRows<SlotWeight>;

  static float entry_of(const Part& part, int k) {
    if constexpr (width == 1) {
      return part;
    } else {
      return part[k];
    }
  }
  static void add_to(Part& part, int k, float entry) {
    if constexpr (width == 1) {
      part += entry;
    } else {
      part.all[k] += entry;
    }
  }

  void load(std::vector<Part>& f, std::vector<float>& g) const {
    f.assign(fine_.primary_rows.size(), {});
    for (std::size_t node = 0; node < f.size(); ++node) {
      for (int k = 0; k < width; ++k) {
        if (const Index row = fine_.primary_rows[node][k]; row != none)
          add_to(f[node], k, rest_[row]);
      }
    }
    g.clear();
    for (const Index row : fine_.constraint_rows) g.push_back(rest_[row]);
  }

  /// Sorts the interpolation by the level's nodes, and gets that of the ghosts.
  void find_links(Nodes& coarse) {
    const auto append = [&](Links& links, Index row, int first_slot) {
      each_entry(by_row_, row, [&](Index column, SlotWeight link) {
        links.columns.push_back(column);
        links.values.push_back({link.weight, link.slot - first_slot});
      });
      links.starts.push_back(size_of(links.columns));
    };
    for (const auto& rows : fine_.primary_rows) {
      const auto first = std::ranges::find_if(rows, [](Index row) { return row != none; });
      append(primary_links_, *first, static_cast<int>(first - rows.begin()));
    }
    for (const Index row : fine_.constraint_rows) append(constraint_links_, row, 0);
    add_ghost_rows(primary_links_, matrix_.primary, coarse);
    add_ghost_rows(constraint_links_, matrix_.constraints, coarse);
    if (width > 1) add_ghost_rows(by_row_, fine_.unknowns, coarse);
  }

  /// A constraint may have no unknown at a corner, and need one there all the same.
  void mark_constraints(Nodes coarse, const SlotLayout& layout,
                        std::vector<Slots<Size>>& exists) const {
    std::vector<Slots<Size>> reached(coarse.size());
    for (Index k = 0; k < constraint_links_.starts[matrix_.constraints.owned()]; ++k)
      reached[constraint_links_.columns[k]].all[constraint_links_.values[k].slot] = 1;
    coarse.connect();
    coarse.add_to_owners(reached);
    for (Index k = 0; k < Size * coarse.owned(); ++k) {
      if (layout.is_constraint[k % Size] && reached[k / Size][k % Size] > 0)
        exists[k / Size].all[k % Size] = 1;
    }
  }

  /// Adds F's share of one coarse row. F has most of the entries, so its rows are summed first, in
  /// the work space `restricted`.
  void add_common_part(const Links& from_primary, Index target, RowBuilder<Slots<Size>>& restricted,
                       RowBuilder<Block<Size>>& builder) const {
    each_entry(from_primary, target, [&](Index row, SlotWeight left) {
      if (row >= matrix_.common.size()) return;
      Slots<Size> weights;
      for (int k = 0; k < width; ++k)
        weights.all[left.slot + k] = left.weight * entry_of(matrix_.is_free[row], k);
      each_entry(matrix_.common, row,
                 [&](Index column, float entry) { restricted[column] += entry * weights; });
    });
    restricted.take_row([&](Index column, const Slots<Size>& sums) {
      each_entry(primary_links_, column, [&](Index source, SlotWeight right) {
        Block<Size>& block = builder[source];
        if constexpr (width == 1) {
          block.columns[right.slot] += right.weight * sums;
        } else {
          const Part share = right.weight * (matrix_.is_free[column] * sums);
          for (int k = 0; k < width; ++k) block.add(k, k, share[k]);
        }
      });
    });
  }

  /// The Galerkin product, of this rank's rows.
  typename CoarseLevel<Size>::Matrix coarse_matrix(const Nodes& coarse) const {
    const Links from_primary = transposed(primary_links_, coarse.size());
    const Links from_constraints = transposed(constraint_links_, coarse.size());
    const Links from_rows =
        transposed(fine_.extra.values.empty() ? Links() : by_row_, coarse.size());
    const SparseRows<Part> divergence =
        transposed(matrix_.divergence(), matrix_.constraints.size());
    RowBuilder<Block<Size>> builder(coarse.size());
    RowBuilder<Slots<Size>> restricted;
    // Adds one row of a part of the matrix. `place(block, row's slot, column's slot, weight,
    // entry)` knows the part's form.
    const auto add_row = [&](const auto& part, Index row, SlotWeight left, const Links& links,
                             const auto& place) {
      if (row >= part.size()) return;
      each_entry(part, row, [&](Index column, const auto& entry) {
        each_entry(links, column, [&](Index source, SlotWeight right) {
          place(builder[source], left.slot, right.slot, left.weight * right.weight, entry);
        });
      });
    };
    const auto plain = [](Block<Size>& block, int i, int j, float weight, float entry) {
      block.add(i, j, weight * entry);
    };
    for (Index target = 0; target < coarse.size(); ++target) {
      builder[target];
      add_common_part(from_primary, target, restricted, builder);
      each_entry(from_primary, target, [&](Index row, SlotWeight left) {
        add_row(matrix_.gradient, row, left, constraint_links_,
                [](Block<Size>& block, int i, int j, float weight, const Part& entry) {
                  for (int k = 0; k < width; ++k) block.add(i + k, j, weight * entry_of(entry, k));
                });
      });
      each_entry(from_constraints, target, [&](Index row, SlotWeight left) {
        add_row(matrix_.stabilisation, row, left, constraint_links_, plain);
        add_row(divergence, row, left, primary_links_,
                [](Block<Size>& block, int i, int j, float weight, const Part& entry) {
                  for (int k = 0; k < width; ++k) block.add(i, j + k, weight * entry_of(entry, k));
                });
      });
      each_entry(from_rows, target, [&](Index row, SlotWeight left) {
        add_row(fine_.extra, row, left, by_row_, plain);
      });
      builder.end_row();
    }
    return builder.finish();
  }

  /// Sets (u, p) to the coarse levels' solution for (f, g). Where the level lacks the unknowns off
  /// the mesh, it puts them into `solution`, and takes their terms from (f, g).
  void correct(std::span<double> solution) {
    below_.assign(coarse_->nodes.size(), {});
    vectorised([&] {
      for (Index node = 0; node < matrix_.primary.owned(); ++node) {
        each_entry(primary_links_, node, [&](Index column, SlotWeight link) {
          if constexpr (width == 1) {
            below_[column].all[link.slot] += link.weight * f_[node];
          } else {
            below_[column] += link.weight * f_[node];
          }
        });
      }
    });
    for (Index node = 0; node < matrix_.constraints.owned(); ++node)
      each_entry(constraint_links_, node, [&](Index column, SlotWeight link) {
        below_[column].all[link.slot] += link.weight * g_[node];
      });
    for (const Index row : off_mesh_rows_)
      below_[by_row_.columns[by_row_.starts[row]]].all[0] += rest_[row];
    coarse_->solve(below_);
    u_.assign(matrix_.primary.size(), {});
    p_.assign(matrix_.constraints.size(), 0);
    vectorised([&] {
      for (Index node = 0; node < size_of(u_); ++node) {
        Part sum{};
        each_entry(primary_links_, node, [&](Index column, SlotWeight link) {
          if constexpr (width == 1) {
            sum += link.weight * below_[column][link.slot];
          } else {
            sum += link.weight * below_[column];
          }
        });
        u_[node] = matrix_.is_free[node] * sum;
      }
    });
    for (Index node = 0; node < size_of(p_); ++node)
      each_entry(constraint_links_, node, [&](Index column, SlotWeight link) {
        p_[node] += link.weight * below_[column][link.slot];
      });
    if (!fine_.extra.values.empty() || !off_mesh_rows_.empty()) take_extra_terms(solution);
  }

  void take_extra_terms(std::span<double> solution) {
    const auto value_of = [&](Index row) {
      float sum = 0;
      each_entry(by_row_, row, [&](Index column, SlotWeight link) {
        sum += link.weight * below_[column][link.slot];
      });
      return sum;
    };
    for (const Index row : off_mesh_rows_) solution[row] = value_of(row);
    for (Index row = 0; row < fine_.extra.size(); ++row)
      each_entry(fine_.extra, row,
                 [&](Index column, float entry) { rest_[row] -= entry * value_of(column); });
    load(f_, g_);
  }

  FineSystem<Part> fine_;
  const SaddlePoint<Part>& matrix_;
  FineLevel<Part> level_;
  Links by_row_, primary_links_, constraint_links_;
  std::vector<Index> off_mesh_rows_;  ///< Those that the level lacks.
  std::unique_ptr<CoarseLevel<Size>> coarse_;

  std::vector<float> rest_, g_, p_;
  std::vector<Part> f_, u_;
  std::vector<Slots<Size>> below_;
};

}  // namespace runnel::multigrid
