#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "runnel/types.hpp"

namespace runnel {

/// The ranks that share a run. Every rank must make the same calls, in the same order.
class Communicator {
 public:
  /// Wraps an MPI communicator, given as `MPI_Comm_c2f` returns it.
  explicit Communicator(int handle);

  int handle() const { return handle_; }
  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }

  /// `sum` and `max` reduce over all ranks, entry by entry and in place. The spans must have the
  /// same size on all ranks.
  void sum(std::span<double> values) const;
  void max(std::span<double> values) const;
  double sum(double value) const;
  double max(double value) const;
  double min(double value) const { return -max(-value); }
  bool any(bool value) const { return max(value ? 1.0 : 0.0) > 0; }
  GlobalIndex total(GlobalIndex count) const;
  /// The sum of `count` over the ranks before this one.
  GlobalIndex total_before(GlobalIndex count) const;
  /// Replaces `text` on every rank by that of rank `from`.
  void broadcast(std::string& text, int from = 0) const;

  /// Runs `work`, which must not communicate. If it throws on any rank, all throw that error.
  void together(const std::function<void()>& work) const;

  /// Sends `outgoing[r]` to rank r, and returns what each rank sent here. `outgoing` must have one
  /// entry for each rank, and `Plain` must be trivially copyable. One message may hold up to 2 GB.
  template <class Plain>
  std::vector<std::vector<Plain>> exchange(std::vector<std::vector<Plain>> outgoing) const {
    if (size_ == 1) return outgoing;
    std::vector<std::span<const std::byte>> sent;
    sent.reserve(outgoing.size());
    for (const auto& part : outgoing) sent.push_back(std::as_bytes(std::span(part)));
    std::vector<std::vector<Plain>> incoming(outgoing.size());
    exchange_bytes(sent, [&](int from, std::size_t bytes) {
      incoming[from].resize(bytes / sizeof(Plain));
      return static_cast<void*>(incoming[from].data());
    });
    return incoming;
  }

  /// An all-gather: entry r of the result is the `mine` of rank r.
  template <class Plain>
  std::vector<std::vector<Plain>> share(const std::vector<Plain>& mine) const {
    return exchange(std::vector<std::vector<Plain>>(size_, mine));
  }

 private:
  void exchange_bytes(std::span<const std::span<const std::byte>> sent,
                      const std::function<void*(int, std::size_t)>& make_room) const;

  int handle_;
  int rank_ = 0;
  int size_ = 1;
};

/// Concatenates the parts that `exchange` or `share` returned. There must be at least one.
template <class Plain>
std::vector<Plain> joined(std::vector<std::vector<Plain>> parts) {
  std::vector<Plain> all = std::move(parts[0]);
  for (std::size_t i = 1; i < parts.size(); ++i)
    all.insert(all.end(), parts[i].begin(), parts[i].end());
  return all;
}

}  // namespace runnel
