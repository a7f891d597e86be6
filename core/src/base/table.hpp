#pragma once

#include <span>
#include <vector>

#include "runnel/types.hpp"

namespace runnel {

/// Rows of different lengths, in two flat arrays. Push onto `items`, then end the row.
template <class Item>
struct Table {
  std::vector<Index> starts{0};
  std::vector<Item> items{};

  Index size() const { return size_of(starts) - 1; }
  std::span<const Item> operator[](Index row) const {
    return {items.data() + starts[row], items.data() + starts[row + 1]};
  }
  void end_row() { starts.push_back(size_of(items)); }
  void add_row(std::span<const Item> row) {
    items.insert(items.end(), row.begin(), row.end());
    end_row();
  }
};

}  // namespace runnel
