#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "coarsest_level.hpp"
#include "stabilise.hpp"

namespace runnel::multigrid {

/// A level on which all fields have the same nodes, and all the levels below it. Each node has a
/// slot for each component. An unknown off the mesh is a node of its own, with no position, and is
/// on every level.
template <int Size>
class CoarseLevel {
 public:
  using Vector = std::vector<Slots<Size>>;
  using Matrix = SparseRows<Block<Size>>;

  /// `matrix` has rows for ghosts too, and is not yet summed over the ranks. `exists` has 1 or 0 in
  /// each slot of each own node. `nodes` keeps the places that it has. Collective.
  CoarseLevel(Matrix matrix, Nodes level_nodes, std::vector<Vec> positions, Vector exists,
              LevelTraits traits)
      : nodes(std::move(level_nodes)),
        matrix_(std::move(matrix)),
        positions_(std::move(positions)),
        exists_(std::move(exists)),
        traits_(std::move(traits)) {
    assemble(matrix_, nodes, nodes);
    nodes.connect();
    nodes.fill_ghosts(positions_);
    nodes.fill_ghosts(exists_);
    Stabiliser<Size>(masked(), nodes, traits_, positions_, exists_).apply();
    masked();
    const std::vector<NodeId> chosen = choose_coarse_nodes();
    if (is_worth_coarsening(chosen)) {
      coarsen(chosen);
      smoother_ = {matrix_, overlap_of(matrix_, nodes), nodes};
    } else {
      factor();
    }
  }

  /// Replaces a right side, which is not yet summed over the ranks, by a rough solution with its
  /// ghosts. Collective.
  void solve(Vector& vector) {
    nodes.add_to_owners(vector);
    if (coarsest_) return solve_exactly(vector);
    rest_ = vector;
    given_ = vector;
    smoother_.solve(vector);
    nodes.fill_ghosts(vector);
    subtract_product(matrix_, vector, rest_);
    below_.assign(next_->nodes.size(), {});
    for (Index row = 0; row < nodes.owned(); ++row)
      each_entry(weights_, row, [&](Index column, const Slots<Size>& weight) {
        below_[column] += weight * rest_[row];
      });
    next_->solve(below_);
    for (Index row = 0; row < nodes.size(); ++row)
      each_entry(weights_, row, [&](Index column, const Slots<Size>& weight) {
        vector[row] += weight * below_[column];
      });
    subtract_product(matrix_, vector, given_);
    smoother_.solve(given_);
    for (Index row = 0; row < nodes.owned(); ++row) vector[row] += given_[row];
    nodes.fill_ghosts(vector);
  }

  Nodes nodes;

 private:
  /// Zeroes the rows and the columns of the slots that do not exist.
  Matrix& masked() {
    for (Index row = 0; row < matrix_.size(); ++row) {
      each_entry(matrix_, row, [&](Index column, Block<Size>& entry) {
        for (int slot = 0; slot < Size; ++slot)
          entry.columns[slot] = exists_[column][slot] * (exists_[row] * entry.columns[slot]);
      });
    }
    return matrix_;
  }

  /// Calls `use(neighbour, distance)` for those that are not much further than the nearest.
  /// Stretched cells are thus coarsened across first.
  template <class Use>
  void each_near_node(Index row, const Use& use) const {
    double least = HUGE_VAL;
    const auto distance = [&](Index column) { return norm(positions_[column] - positions_[row]); };
    each_entry(matrix_, row, [&](Index column, const Block<Size>& /*entry*/) {
      if (distance(column) > 0) least = std::min(least, distance(column));
    });
    each_entry(matrix_, row, [&](Index column, const Block<Size>& /*entry*/) {
      if (distance(column) > 0 && distance(column) <= 1.95 * least) use(column, distance(column));
    });
  }

  /// Per node: its name on the next level, or `none`. Each is chosen or near a chosen one, and few
  /// chosen ones are near each other.
  std::vector<NodeId> choose_coarse_nodes() const {
    std::vector<NodeId> chosen(nodes.size(), none);
    Index count = 0;
    std::vector<Index> order(nodes.owned());
    std::iota(order.begin(), order.end(), 0);
    // A sweep across the domain packs them evenly, whatever the nodes' numbers.
    std::ranges::stable_sort(order, {}, [&](Index row) {
      return std::isnan(positions_[row].x) ? HUGE_VAL : dot(positions_[row], {1, 0.618, 0.382});
    });
    const auto sweep = [&] {
      for (const Index row : order) {
        bool is_covered = false;
        each_near_node(row, [&](Index column, double /*distance*/) {
          is_covered = is_covered || chosen[column] != none;
        });
        if (!is_covered) chosen[row] = 0;
      }
      nodes.fill_ghosts(chosen);
    };
    // Pairs across a border would make the next levels dense. So each rank starts again, a few
    // times, from what the lower ranks have chosen. A last sweep fills any gaps.
    const int rank = nodes.ranks().rank();
    for (int round = 0; round < std::min(nodes.ranks().size(), 4); ++round) {
      for (Index node = 0; node < nodes.size(); ++node) {
        if (Nodes::owner_of(nodes.id(node)) >= rank) chosen[node] = none;
      }
      sweep();
    }
    if (nodes.ranks().size() > 1) sweep();
    for (Index row = 0; row < nodes.owned(); ++row) {
      if (chosen[row] != none) chosen[row] = node_id(rank, count++);
    }
    nodes.fill_ghosts(chosen);
    return chosen;
  }

  /// A slender domain soon has too few nodes across it for its flow. Its factors are cheap, however
  /// long it is.
  bool is_worth_coarsening(const std::vector<NodeId>& chosen) const {
    // These count all nodes, the chosen ones, and the chosen ones that are on no wall.
    std::array<double, 3> counts{static_cast<double>(nodes.owned()), 0, 0};
    for (Index row = 0; row < nodes.owned(); ++row) {
      if (chosen[row] == none) continue;
      bool is_free = false;
      for (int slot = 0; slot < Size; ++slot)
        is_free = is_free || (!traits_.is_constraint[slot] && exists_[row][slot] != 0);
      counts = {counts[0], counts[1] + 1, counts[2] + (is_free ? 1 : 0)};
    }
    nodes.ranks().sum(counts);
    // Factors of a plane mesh stay cheap for longer.
    const bool is_plane = !nodes.ranks().any(
        std::ranges::any_of(positions_, [](Vec position) { return position.z != 0; }));
    return counts[0] > (is_plane ? 5000 : 800) && counts[1] < 0.8 * counts[0] &&
           counts[2] > 0.35 * counts[1];
  }

  /// By inverse distances. A field decays towards a wall, where it has no unknown, but a pressure
  /// does not.
  void interpolate(const std::vector<NodeId>& chosen, Nodes& coarse) {
    RowBuilder<Slots<Size>> builder;
    for (Index row = 0; row < nodes.owned(); ++row) {
      std::vector<std::pair<double, Index>> sources;
      if (chosen[row] != none) sources.emplace_back(1, row);
      if (chosen[row] == none)
        each_near_node(row, [&](Index column, double distance) {
          if (chosen[column] != none) sources.emplace_back(1 / distance, column);
        });
      std::array<double, Size> totals{};
      for (const auto& [weight, source] : sources) {
        for (int slot = 0; slot < Size; ++slot)
          totals[slot] += weight * (traits_.is_constraint[slot] ? exists_[source][slot] : 1);
      }
      for (const auto& [weight, source] : sources) {
        Slots<Size>& entry = builder[coarse.place_of(chosen[source])];
        for (int slot = 0; slot < Size; ++slot)
          entry.all[slot] = totals[slot] > 0 ? static_cast<float>(weight / totals[slot]) *
                                                   exists_[source][slot] * exists_[row][slot]
                                             : 0;
      }
      builder.end_row();
    }
    weights_ = builder.finish();
    add_ghost_rows(weights_, nodes, coarse);
  }

  void coarsen(const std::vector<NodeId>& chosen) {
    std::vector<Vec> positions;
    Vector exists;
    for (Index row = 0; row < nodes.owned(); ++row) {
      if (chosen[row] == none) continue;
      positions.push_back(positions_[row]);
      exists.push_back(exists_[row]);
    }
    Nodes coarse(nodes.ranks(), size_of(positions));
    interpolate(chosen, coarse);
    const SparseRows<Slots<Size>> restriction = transposed(weights_, coarse.size());
    RowBuilder<Block<Size>> builder(coarse.size());
    for (Index target = 0; target < coarse.size(); ++target) {
      builder[target];
      each_entry(restriction, target, [&](Index row, const Slots<Size>& left) {
        if (row >= nodes.owned()) return;
        each_entry(matrix_, row, [&](Index column, const Block<Size>& entry) {
          each_entry(weights_, column, [&](Index source, const Slots<Size>& right) {
            Block<Size>& sum = builder[source];
            for (int slot = 0; slot < Size; ++slot)
              sum.columns[slot] += right[slot] * (left * entry.columns[slot]);
          });
        });
      });
      builder.end_row();
    }
    next_ = std::make_unique<CoarseLevel>(builder.finish(), std::move(coarse), std::move(positions),
                                          std::move(exists), traits_);
  }

  void factor() {
    const Communicator& ranks = nodes.ranks();
    firsts_.resize(nodes.owned());
    std::iota(firsts_.begin(), firsts_.end(),
              static_cast<Index>(ranks.total_before(nodes.owned())));
    for (Index& first : firsts_) first *= Size;
    nodes.fill_ghosts(firsts_);
    std::vector<CoarsestLevel::Entry> entries;
    for (Index row = 0; row < Size * nodes.owned(); ++row) {
      const Index node = row / Size;
      const std::size_t before = entries.size();
      bool is_empty = true;
      each_entry(matrix_, node, [&](Index column, const Block<Size>& entry) {
        for (int slot = 0; slot < Size; ++slot) {
          is_empty = is_empty && entry.at(row % Size, slot) == 0;
          if (exists_[column][slot] != 0)
            entries.push_back(
                {firsts_[node] + row % Size, firsts_[column] + slot, entry.at(row % Size, slot)});
        }
      });
      if (is_empty) entries.resize(before);
    }
    whole_.resize(Size * ranks.total(nodes.owned()));
    coarsest_ = std::make_unique<CoarsestLevel>(entries, size_of(whole_), ranks);
    matrix_ = {};
  }

  void solve_exactly(Vector& vector) {
    std::ranges::fill(whole_, 0);
    for (Index k = 0; k < Size * nodes.owned(); ++k)
      whole_[firsts_[k / Size] + k % Size] = vector[k / Size][k % Size];
    coarsest_->solve(whole_);
    for (Index k = 0; k < Size * nodes.size(); ++k)
      vector[k / Size].all[k % Size] = static_cast<float>(whole_[firsts_[k / Size] + k % Size]);
  }

  Matrix matrix_;
  std::vector<Vec> positions_;
  Vector exists_;
  LevelTraits traits_;

  IncompleteLu<Block<Size>> smoother_;
  SparseRows<Slots<Size>> weights_;  ///< From the next level, to all of these nodes.
  std::unique_ptr<CoarseLevel> next_;
  Vector given_, rest_, below_;

  // These serve on the last level.
  std::unique_ptr<CoarsestLevel> coarsest_;
  std::vector<Index> firsts_;  ///< Per node: its first unknown among those of all ranks.
  std::vector<double> whole_;
};

}  // namespace runnel::multigrid
