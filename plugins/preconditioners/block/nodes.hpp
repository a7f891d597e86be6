#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "runnel/communicator.hpp"
#include "runnel/iterative_solver.hpp"

namespace runnel::multigrid {

/// The nodes that one rank knows of: its own, and then ghosts, which are copies of other ranks'
/// nodes.
class Nodes {
 public:
  Nodes(const Communicator& ranks, Index owned) : ranks_(&ranks), owned_(owned) {}
  /// `ids` has the owned nodes first.
  Nodes(const Communicator& ranks, Index owned, std::span<const NodeId> ids) : Nodes(ranks, owned) {
    for (const NodeId id : ids.subspan(owned)) place_of(id);
  }

  static int owner_of(NodeId id) { return static_cast<int>(id >> 32); }

  const Communicator& ranks() const { return *ranks_; }
  Index owned() const { return owned_; }
  Index size() const { return owned_ + size_of(ghosts_); }
  NodeId id(Index place) const {
    return place < owned_ ? node_id(ranks_->rank(), place) : ghosts_[place - owned_];
  }
  /// A node of another rank that is new here becomes a ghost.
  Index place_of(NodeId id);

  /// Call it once all ghosts are known, and before the rest. All that follow are collective.
  void connect();

  template <class Value>
  void fill_ghosts(std::vector<Value>& values) const {
    values.resize(size());
    transfer(values, shared_, received_, [](Value& own, const Value& given) { own = given; });
  }
  template <class Value>
  void add_to_owners(std::vector<Value>& values) const {
    transfer(values, received_, shared_, [](Value& own, const Value& given) { own += given; });
  }

  /// `rows` has one for each own node, with the places of `columns`. This gives those of the
  /// ghosts.
  template <class Value>
  SparseRows<Value> ghost_rows(const SparseRows<Value>& rows, Nodes& columns) const {
    struct Entry {
      Index number;  ///< Among those that the two ranks share.
      NodeId column;
      Value value;
    };

    std::vector<std::vector<Entry>> outgoing(ranks_->size());
    for (const auto& [rank, places] : shared_) {
      for (Index number = 0; number < size_of(places); ++number) {
        for (Index k = rows.starts[places[number]]; k < rows.starts[places[number] + 1]; ++k)
          outgoing[rank].push_back({number, columns.id(rows.columns[k]), rows.values[k]});
      }
    }
    const auto incoming = ranks_->exchange(std::move(outgoing));
    std::vector<std::vector<const Entry*>> by_ghost(ghosts_.size());
    for (const auto& [rank, places] : received_) {
      for (const Entry& entry : incoming[rank])
        by_ghost[places[entry.number] - owned_].push_back(&entry);
    }
    SparseRows<Value> result;
    for (const auto& entries : by_ghost) {
      for (const Entry* entry : entries) {
        result.columns.push_back(columns.place_of(entry->column));
        result.values.push_back(entry->value);
      }
      result.starts.push_back(size_of(result.columns));
    }
    return result;
  }

 private:
  struct Neighbour {
    int rank;
    std::vector<Index> places;
  };
  using Neighbours = std::vector<Neighbour>;

  template <class Value, class Take>
  void transfer(std::vector<Value>& values, const Neighbours& to, const Neighbours& from,
                const Take& take) const {
    if (to.empty() && from.empty()) return;
    std::vector<Value> sent;
    for (const Neighbour& neighbour : to) {
      for (const Index place : neighbour.places) sent.push_back(values[place]);
    }
    std::size_t count = 0;
    for (const Neighbour& neighbour : from) count += neighbour.places.size();
    std::vector<Value> arrived(count);
    swap_bytes(sent.data(), to, arrived.data(), from, sizeof(Value));
    const Value* next = arrived.data();
    for (const Neighbour& neighbour : from) {
      for (const Index place : neighbour.places) take(values[place], *next++);
    }
  }
  void swap_bytes(const void* sent, const Neighbours& to, void* arrived, const Neighbours& from,
                  std::size_t width) const;

  const Communicator* ranks_;
  Index owned_;
  std::vector<NodeId> ghosts_;
  std::unordered_map<NodeId, Index> ghost_places_;
  Neighbours shared_;    ///< The own nodes that each other rank has as ghosts.
  Neighbours received_;  ///< The ghosts, by owner.
};

}  // namespace runnel::multigrid
