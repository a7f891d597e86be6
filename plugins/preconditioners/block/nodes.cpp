#include "nodes.hpp"

#include <mpi.h>

namespace runnel::multigrid {

Index Nodes::place_of(NodeId id) {
  if (owner_of(id) == ranks_->rank()) return static_cast<Index>(id - node_id(ranks_->rank(), 0));
  const auto [entry, is_new] = ghost_places_.try_emplace(id, size());
  if (is_new) ghosts_.push_back(id);
  return entry->second;
}

void Nodes::connect() {
  std::vector<std::vector<Index>> wanted(ranks_->size());
  std::vector<std::vector<Index>> places(ranks_->size());
  for (Index place = owned_; place < size(); ++place) {
    const int owner = owner_of(id(place));
    wanted[owner].push_back(static_cast<Index>(id(place) - node_id(owner, 0)));
    places[owner].push_back(place);
  }
  wanted = ranks_->exchange(std::move(wanted));
  shared_.clear();
  received_.clear();
  for (int rank = 0; rank < ranks_->size(); ++rank) {
    if (!wanted[rank].empty()) shared_.push_back({rank, std::move(wanted[rank])});
    if (!places[rank].empty()) received_.push_back({rank, std::move(places[rank])});
  }
}

void Nodes::swap_bytes(const void* sent, const Neighbours& to, void* arrived,
                       const Neighbours& from, std::size_t width) const {
  MPI_Comm world = MPI_Comm_f2c(ranks_->handle());
  constexpr int tag = 71;
  std::vector<MPI_Request> requests;
  requests.reserve(to.size() + from.size());
  auto* in = static_cast<char*>(arrived);
  for (const auto& [rank, places] : from) {
    MPI_Irecv(in, static_cast<int>(width * places.size()), MPI_BYTE, rank, tag, world,
              &requests.emplace_back());
    in += width * places.size();
  }
  const auto* out = static_cast<const char*>(sent);
  for (const auto& [rank, places] : to) {
    MPI_Isend(out, static_cast<int>(width * places.size()), MPI_BYTE, rank, tag, world,
              &requests.emplace_back());
    out += width * places.size();
  }
  MPI_Waitall(size_of(requests), requests.data(), MPI_STATUSES_IGNORE);
}

}  // namespace runnel::multigrid
