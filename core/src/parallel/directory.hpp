#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "runnel/communicator.hpp"

namespace runnel {

/// Identifies a point of the mesh in the same way on all ranks: a coarse corner, edge, side or
/// cell, and the point's coordinates within it, packed into one number.
struct Key {
  std::int64_t entity = 0;
  std::uint64_t place = 0;

  friend bool operator==(const Key&, const Key&) = default;

  struct Hash {
    std::size_t operator()(const Key& key) const noexcept {
      constexpr std::uint64_t odd = 0x9E3779B97F4A7C15;
      std::uint64_t hash = (static_cast<std::uint64_t>(key.entity) * odd) ^ key.place >> 32U;
      hash = ((hash ^ hash >> 29U) * odd) ^ (key.place & 0xFFFFFFFF);
      hash = (hash ^ hash >> 29U) * odd;
      return hash ^ hash >> 32U;
    }
  };
};

/// Numbers keys in the order that they are first seen.
class KeyTable {
 public:
  Index add(const Key& key) {
    if (2 * keys_.size() >= slots_.size()) grow();
    Index& slot = find_slot(key);
    if (slot == none) {
      slot = size_of(keys_);
      keys_.push_back(key);
    }
    return slot;
  }
  const std::vector<Key>& keys() const { return keys_; }

 private:
  Index& find_slot(const Key& key) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = Key::Hash()(key) & mask;
    while (slots_[at] != none && keys_[slots_[at]] != key) at = (at + 1) & mask;
    return slots_[at];
  }
  void grow() {
    constexpr std::size_t least = 1024;
    slots_.assign(std::max(least, 4 * slots_.size()), none);
    for (Index i = 0; i < size_of(keys_); ++i) find_slot(keys_[i]) = i;
  }

  std::vector<Key> keys_;
  std::vector<Index> slots_;
};

/// Each rank gives `width` values for each of its distinct keys, and gets back the values of all
/// ranks with that key, reduced by `combine`. A key's hash selects the rank that does its
/// reduction.
template <class Plain, class Combine>
void combine_by_key(const Communicator& ranks, std::span<const Key> keys, std::span<Plain> values,
                    std::size_t width, Combine combine) {
  if (ranks.size() == 1) return;
  const auto size = static_cast<std::size_t>(ranks.size());
  const auto home = [&](const Key& key) { return (Key::Hash()(key) >> 40U) % size; };
  std::vector<std::vector<Key>> sent_keys(size);
  std::vector<std::vector<Plain>> sent_values(size);
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const std::size_t rank = home(keys[i]);
    sent_keys[rank].push_back(keys[i]);
    for (std::size_t k = 0; k < width; ++k) sent_values[rank].push_back(values[i * width + k]);
  }
  const auto met_keys = ranks.exchange(std::move(sent_keys));
  auto met_values = ranks.exchange(std::move(sent_values));

  KeyTable table;
  std::vector<Plain> combined;
  std::vector<Plain*> copies;
  std::vector<std::size_t> slots;
  for (std::size_t rank = 0; rank < size; ++rank) {
    for (std::size_t i = 0; i < met_keys[rank].size(); ++i) {
      Plain* given = &met_values[rank][i * width];
      const std::size_t slot = table.add(met_keys[rank][i]) * width;
      if (slot == combined.size()) {
        combined.insert(combined.end(), given, given + width);
      } else {
        for (std::size_t k = 0; k < width; ++k)
          combined[slot + k] = combine(combined[slot + k], given[k]);
      }
      copies.push_back(given);
      slots.push_back(slot);
    }
  }
  for (std::size_t i = 0; i < copies.size(); ++i)
    std::copy_n(&combined[slots[i]], width, copies[i]);

  const auto answers = ranks.exchange(std::move(met_values));
  std::vector<std::size_t> read(size);
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const std::size_t rank = home(keys[i]);
    for (std::size_t k = 0; k < width; ++k) values[i * width + k] = answers[rank][read[rank]++];
  }
}

}  // namespace runnel
