#include "partition.hpp"

#include <algorithm>

namespace runnel::direct {

Partition::Partition(const LinearSystem& system, const Communicator& ranks)
    : system_(system), ranks_(ranks), sent_(ranks.size()) {
  const GlobalIndex first = ranks.total_before(rows());
  const std::vector<GlobalIndex> firsts = joined(ranks.share(std::vector{first}));
  const auto each_ghost_entry = [&](const auto& visit) {
    for (Index row = 0; row < rows(); ++row) {
      // Ghost columns come last in a row.
      for (std::size_t k = system.row_starts[row + 1];
           k > system.row_starts[row] && system.columns[k - 1] >= rows(); --k) {
        const GlobalIndex id = system.column_ids[system.columns[k - 1]];
        visit(row, k - 1, id, std::ranges::upper_bound(firsts, id) - firsts.begin() - 1);
      }
    }
  };

  std::vector<GlobalIndex> interface;
  each_ghost_entry([&](Index row, std::size_t /*place*/, GlobalIndex id, auto /*owner*/) {
    interface.push_back(std::min(first + row, id));
  });
  const auto make_set = [](std::vector<GlobalIndex> ids) {
    std::ranges::sort(ids);
    ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
    return ids;
  };
  interface = make_set(joined(ranks.share(make_set(interface))));

  std::vector<std::uint8_t> constraints;
  for (Index column = 0; column < size_of(system.column_ids); ++column) {
    const auto found = std::ranges::lower_bound(interface, system.column_ids[column]);
    const bool shared = found != interface.end() && *found == system.column_ids[column];
    const bool own = column < rows();
    numbers_.push_back(shared ? rows() + static_cast<Index>(found - interface.begin())
                              : (own ? column : none));
    if (shared && own) constraints.push_back(system.is_constraint[column]);
  }
  interface_constraints_ = joined(ranks.share(constraints));

  std::vector<std::vector<Entry>> outgoing(ranks.size());
  each_ghost_entry([&](Index row, std::size_t place, GlobalIndex id, auto owner) {
    if (number_of(system.columns[place]) != none) return;
    outgoing[owner].push_back({number_of(row) - rows(), static_cast<Index>(id - firsts[owner])});
    sent_[owner].push_back(place);
  });
  received_ = joined(ranks.exchange(std::move(outgoing)));
  for (Entry& entry : received_) entry.row += rows();
}

std::vector<double> Partition::receive_values() const {
  std::vector<std::vector<double>> outgoing(sent_.size());
  for (std::size_t rank = 0; rank < sent_.size(); ++rank) {
    for (const std::size_t place : sent_[rank]) outgoing[rank].push_back(system_.values[place]);
  }
  return joined(ranks_.exchange(std::move(outgoing)));
}

}  // namespace runnel::direct
