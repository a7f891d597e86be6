#include "assembly/jacobian.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "runnel/error.hpp"

namespace runnel {

/// Builds the rows. The owner of a row learns, from the ranks that hold it as a ghost, which
/// columns they add to, and tells them where those entries went.
class Jacobian::Pattern {
 public:
  Pattern(Jacobian& jacobian, const Unknowns& unknowns, const Communicator& ranks)
      : jacobian_(jacobian), unknowns_(unknowns), ranks_(ranks) {}

  void build() {
    jacobian_.column_ids_ = unknowns_.ids;
    list_visits();
    place_of_column_.assign(unknowns_.ids.size(), none);
    const auto outgoing = ghost_entries();
    const auto incoming = ranks_.exchange(outgoing);
    const std::vector<std::vector<Entry>> remote = localise(incoming);

    std::vector<Entry> extra = joined(remote);
    std::ranges::sort(extra, {}, &Entry::row);
    auto next_extra = extra.begin();
    for (Index row = 0; row < unknowns_.owned; ++row) {
      gather_columns(row);
      add_column(row);
      for (; next_extra != extra.end() && next_extra->row == row; ++next_extra) {
        add_column(static_cast<Index>(next_extra->column));
      }
      place_row(row);
      columns_.insert(columns_.end(), row_.begin(), row_.end());
      row_starts_.push_back(columns_.size());
    }
    for (const Index row : ghost_rows_) {
      gather_columns(row);
      place_row(row);
    }
    jacobian_.matrix_ =
        SparseMatrix(ranks_, row_starts_, columns_, jacobian_.column_ids_, entries_);
    jacobian_.entry_halo_ =
        Halo(ranks_, size_of(columns_), joined(ranks_.exchange(entry_ids(remote))));
  }

 private:
  struct Entry {
    GlobalIndex row;
    GlobalIndex column;
  };
  /// One row of one coupling, after expansion.
  struct Visit {
    Index coupling;
    Index row;
  };

  void list_visits() {
    const Couplings& couplings = jacobian_.couplings_;
    const auto each_row = [&](Index coupling, const auto& use) {
      for (const Index value : couplings.rows[coupling]) {
        for (const Link& link : jacobian_.expansions_.test[value]) use(link.index);
      }
    };
    visits_.starts.assign(unknowns_.ids.size() + 2, 0);
    std::size_t places = 0;
    for (Index coupling = 0; coupling < couplings.rows.size(); ++coupling) {
      for (const Index column : couplings.columns[coupling]) {
        for (const Link& link : jacobian_.expansions_.trial[column])
          coupled_.items.push_back(link.index);
      }
      coupled_.end_row();
      jacobian_.first_places_.push_back(places);
      each_row(coupling, [&](Index row) {
        ++visits_.starts[row + 2];
        places += coupled_[coupling].size();
      });
    }
    jacobian_.places_.resize(places);
    std::partial_sum(visits_.starts.begin(), visits_.starts.end(), visits_.starts.begin());
    visits_.items.resize(visits_.starts.back());
    for (Index coupling = 0; coupling < couplings.rows.size(); ++coupling) {
      Index count = 0;
      each_row(coupling, [&](Index row) {
        visits_.items[visits_.starts[row + 1]++] = {coupling, count++};
      });
    }
  }

  void add_column(Index column) {
    if (std::exchange(place_of_column_[column], 0) == none) row_.push_back(column);
  }

  void gather_columns(Index row) {
    // The components of a vector at one node usually have the same columns.
    if (row_.size() == gathered_.count && gathered_.row != none &&
        std::ranges::equal(visits_[row], visits_[gathered_.row], {}, &Visit::coupling,
                           &Visit::coupling))
      return;
    for (const Index column : row_) place_of_column_[column] = none;
    row_.clear();
    for (const Visit& visit : visits_[row]) {
      for (const Index column : coupled_[visit.coupling]) add_column(column);
    }
    gathered_ = {row, row_.size()};
  }

  void place_row(Index row) {
    if (row_.size() > static_cast<std::size_t>(std::numeric_limits<Index>::max() - entries_)) {
      throw Error(Status::solve_failed, "the matrix is too large for one rank. Use more ranks.");
    }
    if (!std::ranges::is_sorted(row_)) std::ranges::sort(row_);
    for (const Index column : row_) place_of_column_[column] = entries_++;
    for (const Visit& visit : visits_[row]) {
      const auto columns = coupled_[visit.coupling];
      Index* places = jacobian_.places_.data() + jacobian_.first_places_[visit.coupling] +
                      visit.row * columns.size();
      for (const Index column : columns) *places++ = place_of_column_[column];
    }
  }

  /// By owner; in the order that they will be stored.
  std::vector<std::vector<Entry>> ghost_entries() {
    const auto firsts = joined(ranks_.share(std::vector{first_id_}));
    ghost_rows_.resize(unknowns_.ids.size() - unknowns_.owned);
    std::iota(ghost_rows_.begin(), ghost_rows_.end(), unknowns_.owned);
    std::ranges::sort(ghost_rows_, {}, [&](Index row) { return unknowns_.ids[row]; });
    std::vector<std::vector<Entry>> outgoing(ranks_.size());
    for (const Index row : ghost_rows_) {
      const GlobalIndex id = unknowns_.ids[row];
      const auto owner = std::ranges::upper_bound(firsts, id) - firsts.begin() - 1;
      gather_columns(row);
      std::ranges::sort(row_);
      for (const Index column : row_) outgoing[owner].push_back({id, unknowns_.ids[column]});
    }
    return outgoing;
  }

  /// Renumbers entries for this rank, adding the columns that it has not met.
  std::vector<std::vector<Entry>> localise(std::vector<std::vector<Entry>> parts) {
    std::vector<GlobalIndex>& ids = jacobian_.column_ids_;
    std::unordered_map<GlobalIndex, Index> ghosts;
    for (Index column = unknowns_.owned; column < size_of(ids); ++column)
      ghosts[ids[column]] = column;
    for (auto& part : parts) {
      for (auto& [row, column] : part) {
        row -= first_id_;
        if (column >= first_id_ && column < first_id_ + unknowns_.owned) {
          column -= first_id_;
          continue;
        }
        const auto [known, is_new] = ghosts.emplace(column, size_of(ids));
        if (is_new) ids.push_back(column);
        column = known->second;
      }
    }
    place_of_column_.resize(ids.size(), none);
    return parts;
  }

  std::vector<std::vector<GlobalIndex>> entry_ids(
      const std::vector<std::vector<Entry>>& parts) const {
    const GlobalIndex first = ranks_.total_before(size_of(columns_));
    const Index* columns = columns_.data();
    std::vector<std::vector<GlobalIndex>> ids(parts.size());
    for (std::size_t rank = 0; rank < parts.size(); ++rank) {
      for (const auto& [row, column] : parts[rank]) {
        const Index* entry =
            std::lower_bound(columns + row_starts_[row], columns + row_starts_[row + 1], column);
        ids[rank].push_back(first + (entry - columns));
      }
    }
    return ids;
  }

  Jacobian& jacobian_;
  const Unknowns& unknowns_;
  const Communicator& ranks_;
  GlobalIndex first_id_ = ranks_.total_before(unknowns_.owned);
  Table<Index> coupled_;  ///< Per coupling: its columns, after expansion.
  Table<Visit> visits_;   ///< Per row.
  std::vector<std::size_t> row_starts_{0};
  std::vector<Index> columns_;
  std::vector<Index> ghost_rows_;
  std::vector<Index> row_;
  /// The last row whose columns were gathered into `row_`, and how many those were.
  struct {
    Index row = none;
    std::size_t count = 0;
  } gathered_;
  std::vector<Index> place_of_column_;
  Index entries_ = 0;
};

Jacobian::Jacobian(const Discretisation& space, const Unknowns& unknowns, Couplings couplings,
                   Expansions expansions, const SystemDetails* details)
    : couplings_(std::move(couplings)), expansions_(std::move(expansions)) {
  Pattern(*this, unknowns, space.ranks).build();
  describe_columns(space, unknowns);
  scales_.assign(column_ids_.size(), 1);
  LinearSystem& system = matrix_.system;
  system.is_constraint = is_constraint_;
  system.components = components_;
  system.scales = scales_;
  system.details = details;
}

void Jacobian::describe_columns(const Discretisation& space, const Unknowns& unknowns) {
  column_halo_ = Halo(space.ranks, unknowns.owned, std::span(column_ids_).subspan(unknowns.owned));
  const auto by_column = [&](const auto& by_value, auto& result) {
    std::vector<double> numbers(column_ids_.size());
    for (Index row = 0; row < unknowns.owned; ++row) numbers[row] = by_value[unknowns.values[row]];
    column_halo_.fill_ghosts(numbers);
    result.assign(numbers.begin(), numbers.end());
  };
  by_column(space.layout.blocks(), column_blocks_);
  by_column(space.layout.components(), components_);
  for (const int block : column_blocks_)
    is_constraint_.push_back(space.physics.is_constraint(block) ? 1 : 0);
}

bool Jacobian::fits(const Unknowns& unknowns, const Couplings& couplings,
                    const Expansions& expansions) const {
  const auto same = [](const auto& one, const auto& other, auto index) {
    return one.starts == other.starts &&
           std::ranges::equal(one.items, other.items, {}, index, index);
  };
  return unknowns.owned == system().rows() && unknowns.ids.size() <= column_ids_.size() &&
         std::equal(unknowns.ids.begin(), unknowns.ids.end(), column_ids_.begin()) &&
         same(couplings.rows, couplings_.rows, std::identity()) &&
         same(couplings.columns, couplings_.columns, std::identity()) &&
         same(expansions.test, expansions_.test, &Link::index) &&
         same(expansions.trial, expansions_.trial, &Link::index);
}

void Jacobian::restart(Expansions expansions) {
  expansions_ = std::move(expansions);
  std::ranges::fill(matrix_.values, 0);
}

void Jacobian::add(Index coupling, const double* entries, std::size_t stride) {
  const auto columns = couplings_.columns[coupling];
  scratch_.clear();
  for (std::size_t j = 0; j < columns.size(); ++j) {
    for (const Link& link : expansions_.trial[columns[j]]) {
      scratch_.push_back({static_cast<Index>(j * stride), link.weight});
    }
  }
  const Index* place = places_.data() + first_places_[coupling];
  double* values = matrix_.values.data();
  for (const Index value : couplings_.rows[coupling]) {
    for (const Link& row : expansions_.test[value]) {
      const double weight = row.weight;
      for (const Link& column : scratch_)
        values[*place++] += weight * column.weight * entries[column.index];
    }
    entries += columns.size() * stride;
  }
}

}  // namespace runnel
