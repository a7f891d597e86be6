#pragma once

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>
#include <vector>

#include "blocks.hpp"
#include "nodes.hpp"
#include "runnel/toolkit/pack.hpp"

namespace runnel::multigrid {

/// Room that is not used is never touched, and costs nothing.
template <class Value>
void reserve(SparseRows<Value>& rows, std::size_t entries) {
  rows.columns.reserve(entries);
  rows.values.reserve(entries);
}

template <class Value>
void append(SparseRows<Value>& rows, Index column, const Value& value) {
  rows.columns.push_back(column);
  rows.values.push_back(value);
}

template <class Value>
void end_row(SparseRows<Value>& rows) {
  rows.starts.push_back(size_of(rows.columns));
}

/// Builds a matrix row by row, from entries in any order. Its rows come out sorted.
template <class Value>
class RowBuilder {
 public:
  /// The number of rows, if it is known, saves most of the copying as the matrix grows.
  explicit RowBuilder(Index rows = 0) : expected_rows_(rows) {}

  /// The entry of the present row. The reference holds until the next call.
  Value& operator[](Index column) {
    if (column >= size_of(places_)) places_.resize(2 * column + 1, none);
    if (places_[column] == none) {
      places_[column] = size_of(values_);
      columns_.push_back(column);
      values_.emplace_back();
    }
    return values_[places_[column]];
  }

  void end_row() {
    std::ranges::sort(columns_);
    take_row([&](Index column, const Value& value) { append(rows_, column, value); });
    multigrid::end_row(rows_);
    if (rows_.size() == expected_rows_ / 8) reserve(rows_, 10 * rows_.columns.size());
  }

  /// Calls `use(column, value)` for each entry of the present row, and empties it.
  template <class Use>
  void take_row(const Use& use) {
    for (const Index column : columns_) use(column, values_[std::exchange(places_[column], none)]);
    columns_.clear();
    values_.clear();
  }

  SparseRows<Value> finish() {
    if (rows_.values.capacity() > rows_.values.size() / 3 * 4) {
      rows_.columns.shrink_to_fit();
      rows_.values.shrink_to_fit();
    }
    return std::move(rows_);
  }

 private:
  Index expected_rows_;
  SparseRows<Value> rows_;
  std::vector<Index> places_, columns_;
  std::vector<Value> values_;
};

/// Calls `use(column, value)` for each entry of a row.
template <class Rows, class Use>
void each_entry(Rows& rows, Index row, const Use& use) {
  for (Index k = rows.starts[row], end = rows.starts[row + 1]; k < end; ++k)
    use(rows.columns[k], rows.values[k]);
}

/// The place of an entry in a sorted row; `none` if it has none.
template <class Value>
Index find_entry(const SparseRows<Value>& rows, Index row, Index column) {
  const auto end = rows.columns.begin() + rows.starts[row + 1];
  const auto found = std::lower_bound(rows.columns.begin() + rows.starts[row], end, column);
  return found != end && *found == column ? static_cast<Index>(found - rows.columns.begin()) : none;
}

/// The transposed pattern. Its entries are `value_at(place)`, for each place in `rows`.
template <class Value, class ValueAt>
auto transposed(const SparseRows<Value>& rows, Index columns, const ValueAt& value_at) {
  using Result = decltype(value_at(0));
  SparseRows<Result> result{std::vector<Index>(columns + 2),
                            std::vector<Index>(rows.columns.size()),
                            std::vector<Result>(rows.columns.size())};
  for (const Index column : rows.columns) ++result.starts[column + 2];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  for (Index row = 0; row < rows.size(); ++row) {
    for (Index k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
      const Index place = result.starts[rows.columns[k] + 1]++;
      result.columns[place] = row;
      result.values[place] = value_at(k);
    }
  }
  result.starts.pop_back();
  return result;
}

/// The values themselves are not transposed.
template <class Value>
SparseRows<Value> transposed(const SparseRows<Value>& rows, Index columns) {
  return transposed(rows, columns, [&](Index place) { return rows.values[place]; });
}

/// It has the places of the values, to save memory.
template <class Value>
SparseRows<Index> transposed_places(const SparseRows<Value>& rows, Index columns) {
  return transposed(rows, columns, [](Index place) { return place; });
}

/// Sends the rows of ghosts to their owners, and adds them up there. Only the own rows stay.
/// Collective.
template <class Value>
void assemble(SparseRows<Value>& matrix, Nodes& rows, Nodes& columns) {
  struct Entry {
    NodeId row, column;
    Value value;
  };
  const Communicator& ranks = rows.ranks();
  if (ranks.size() == 1) return;
  std::vector<std::vector<Entry>> outgoing(ranks.size());
  for (Index row = rows.owned(); row < matrix.size(); ++row) {
    each_entry(matrix, row, [&](Index column, const Value& value) {
      outgoing[Nodes::owner_of(rows.id(row))].push_back({rows.id(row), columns.id(column), value});
    });
  }
  std::vector<Entry> arrived = joined(ranks.exchange(std::move(outgoing)));
  std::ranges::stable_sort(arrived, {}, &Entry::row);
  SparseRows<Value> result;
  reserve(result, matrix.starts[rows.owned()] + arrived.size());
  auto next = arrived.begin();
  for (Index row = 0; row < rows.owned(); ++row) {
    if (next == arrived.end() || next->row != rows.id(row)) {
      each_entry(matrix, row,
                 [&](Index column, const Value& value) { append(result, column, value); });
    } else {
      std::map<Index, Value> merged;
      each_entry(matrix, row, [&](Index column, const Value& value) { merged[column] = value; });
      for (; next != arrived.end() && next->row == rows.id(row); ++next)
        merged[columns.place_of(next->column)] += next->value;
      for (const auto& [column, value] : merged) append(result, column, value);
    }
    end_row(result);
  }
  matrix = std::move(result);
}

template <class Value>
SparseRows<Value> stacked(const SparseRows<Value>& upper, const SparseRows<Value>& lower) {
  SparseRows<Value> result{upper.starts, {}, {}};
  reserve(result, upper.columns.size() + lower.columns.size());
  for (const SparseRows<Value>* part : {&upper, &lower}) {
    result.columns.insert(result.columns.end(), part->columns.begin(), part->columns.end());
    result.values.insert(result.values.end(), part->values.begin(), part->values.end());
  }
  for (Index row = 0; row < lower.size(); ++row)
    result.starts.push_back(upper.starts.back() + lower.starts[row + 1]);
  return result;
}

/// Appends the rows of the ghosts, which may add ghosts to `columns`. Collective.
template <class Value>
void add_ghost_rows(SparseRows<Value>& matrix, const Nodes& rows, Nodes& columns) {
  if (rows.ranks().size() > 1) matrix = stacked(matrix, rows.ghost_rows(matrix, columns));
}

/// The rows of the ghosts, among the nodes that this rank knows of. Collective.
template <class Value>
SparseRows<Value> overlap_of(const SparseRows<Value>& matrix, const Nodes& nodes) {
  Nodes columns = nodes;
  const SparseRows<Value> arrived = nodes.ghost_rows(matrix, columns);
  RowBuilder<Value> builder;
  for (Index ghost = 0; ghost < arrived.size(); ++ghost) {
    builder[nodes.owned() + ghost];
    each_entry(arrived, ghost, [&](Index column, const Value& value) {
      if (column < nodes.size()) builder[column] = value;
    });
    builder.end_row();
  }
  return builder.finish();
}

/// Asks for the entries of some rows further on. The processor's own prefetching falls well short
/// of the memory's speed.
template <class Value>
void prefetch_after(const SparseRows<Value>& matrix, Index row) {
  const auto fetch = [&](const auto* items) {
    constexpr std::ptrdiff_t line = 64;
    constexpr std::ptrdiff_t ahead = 4096;
    const auto* end = reinterpret_cast<const char*>(items + matrix.starts[row + 1]);
    for (const auto* at = reinterpret_cast<const char*>(items + matrix.starts[row]); at < end;
         at += line)
      __builtin_prefetch(at + ahead);
  };
  fetch(matrix.values.data());
  fetch(matrix.columns.data());
}

template <class Value, class Entry>
auto row_times(const SparseRows<Value>& matrix, Index row, const Entry* vector) {
  prefetch_after(matrix, row);
  const Value* values = matrix.values.data();
  // Two sums hide some of the latency of adding.
  decltype(values[0] * vector[0]) even{};
  decltype(even) odd{};
  const Index* columns = matrix.columns.data();
  Index first = matrix.starts[row];
  const Index end = matrix.starts[row + 1];
  for (; first + 1 < end; first += 2) {
    even += values[first] * vector[columns[first]];
    odd += values[first + 1] * vector[columns[first + 1]];
  }
  if (first < end) even += values[first] * vector[columns[first]];
  return even += odd;
}

/// Subtracts the matrix times `vector` from `result`.
template <class Value, class Entry, class Result>
void subtract_product(const SparseRows<Value>& matrix, const std::vector<Entry>& vector,
                      std::vector<Result>& result) {
  vectorised([&] {
    for (Index row = 0; row < matrix.size(); ++row)
      result[row] -= row_times(matrix, row, vector.data());
  });
}

}  // namespace runnel::multigrid
